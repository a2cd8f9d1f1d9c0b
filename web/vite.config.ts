import { defineConfig, loadEnv, type ProxyOptions } from "vite";

/** The policy of `bgl serve`, so that a preview fails wherever the embedded page would. */
const POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:";

function proxyTo(target: string): Record<string, ProxyOptions> {
  const options: ProxyOptions = {
    target,
    changeOrigin: true,
    configure(proxy) {
      proxy.on("proxyReq", (outgoing, incoming) => {
        // Only this page's own requests are vouched for. Any other origin reaches the server, which refuses it.
        const { origin, host = "" } = incoming.headers;
        if (origin === `http://${host}`) outgoing.setHeader("origin", target);
      });
    },
  };
  return { "^/(check|format|explain|workbench/.*)$": options };
}

export default defineConfig(({ mode }) => {
  const proxy = proxyTo(loadEnv(mode, ".", "BGL_")["BGL_SERVER"] ?? "http://127.0.0.1:8080");
  return {
    assetsInclude: ["**/*.db"],
    server: { proxy, fs: { allow: [".", "../examples"] } },
    preview: { proxy, headers: { "Content-Security-Policy": POLICY } },
    build: {
      // The binary embeds exactly three files, by name.
      cssCodeSplit: false,
      modulePreload: false,
      chunkSizeWarningLimit: 1500,
      rolldownOptions: { output: { entryFileNames: "workbench.js", assetFileNames: "workbench[extname]" } },
    },
  };
});
