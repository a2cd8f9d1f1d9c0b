// Loads the bundled extension against a mock of the `vscode` module.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { compileFunction } from "node:vm";
import { EXTENSION, manifest } from "./repository.mjs";

/** Stands for whatever else the client touches: it can be called, extended or read, and does nothing. */
const inert = new Proxy(function () {}, {
  get: (target, key) => {
    if (key === "prototype") return target.prototype;
    if (key === Symbol.toPrimitive) return () => "";
    return key === "then" || key === "toJSON" ? undefined : inert;
  },
  apply: () => inert,
});

const orInert = (known) => new Proxy(known, { get: (_, key) => (key in known ? known[key] : inert[key]) });

function loadBundle(vscode) {
  const path = join(EXTENSION, manifest.main);
  const require = createRequire(path);
  const module = { exports: {} };
  const run = compileFunction(readFileSync(path, "utf8"), ["module", "exports", "require"], { filename: path });
  run(module, module.exports, (name) => (name === "vscode" ? vscode : require(name)));
  return module.exports;
}

/** Activates the extension, and gives what a user could see and do. */
export async function openEditor({ program, isTrusted = true }) {
  const errors = [];
  const loggedErrors = [];
  const commands = new Map();
  const listeners = { trust: [], configuration: [] };
  const listenTo = (event) => (listener) => (listeners[event].push(listener), inert);
  const fire = (event, detail) => Promise.all(listeners[event].map((listener) => listener(detail)));
  const workspace = {
    isTrusted,
    workspaceFolders: undefined,
    textDocuments: [],
    getConfiguration: (section) => ({
      get: (key, fallback) => (`${section}.${key}` === "bgl.path" ? program : fallback),
    }),
    onDidGrantWorkspaceTrust: listenTo("trust"),
    onDidChangeConfiguration: listenTo("configuration"),
  };
  const extension = loadBundle(
    orInert({
      version: manifest.engines.vscode.replace("^", ""),
      env: { appName: "mock", language: "en" },
      EventEmitter: class {
        event = inert;
        fire = inert;
        dispose = inert;
      },
      workspace: orInert(workspace),
      commands: { registerCommand: (id, run) => commands.set(id, run) },
      window: orInert({
        showErrorMessage: async (message) => void errors.push(message),
        createOutputChannel: () => orInert({ error: (message) => loggedErrors.push(message) }),
      }),
    }),
  );
  await extension.activate({ subscriptions: [] });
  return {
    errors,
    loggedErrors,
    run: (id) => commands.get(id)(),
    close: extension.deactivate,
    setProgram(path) {
      program = path;
      return fire("configuration", { affectsConfiguration: (key) => key === "bgl.path" });
    },
    grantTrust() {
      workspace.isTrusted = true;
      return fire("trust");
    },
  };
}
