import { svg } from "../dom";
import { rounded } from "../wording";
import type { Distribution } from "./beliefs";

const WIDTH = 190;
const BASELINE = 50;
const PEAK = 46;
const SAMPLES = 120;

interface Sample {
  value: number;
  height: number;
}

/** Each curve is sampled over its own extent and scaled to its own peak, or a forced belief would hide the other. */
function samples(distribution: Distribution): Sample[] {
  const [low, high] = distribution.extent;
  // Midpoints, since a Beta's density may be infinite at its ends.
  const values = Array.from({ length: SAMPLES }, (_, index) => low + ((index + 0.5) / SAMPLES) * (high - low));
  const peak = Math.max(...values.map((value) => distribution.logDensity(value)));
  return values.map((value) => ({ value, height: Math.exp(distribution.logDensity(value) - peak) || 0 }));
}

/** A posterior's density with its central 95% shaded, and dashed behind it what it was before. */
export function curve(now: Distribution, before: Distribution | undefined): SVGSVGElement {
  const ends = now.isProbability ? [0, 1] : [...now.extent, ...(before?.extent ?? [])];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const x = (value: number): number => ((value - low) / (high - low || 1)) * WIDTH;
  const trace = (points: Sample[]): string =>
    points.map(({ value, height }) => `${x(value).toFixed(1)},${(BASELINE - PEAK * height).toFixed(1)}`).join(" ");
  const area = (points: Sample[]): string => {
    const foot = (point: Sample | undefined): Sample[] => (point ? [{ value: point.value, height: 0 }] : []);
    return trace([...foot(points[0]), ...points, ...foot(points.at(-1))]);
  };
  const tick = (value: number, anchor: string): SVGElement =>
    svg(
      "text",
      { x: x(value), y: BASELINE + 12, "text-anchor": anchor },
      now.isProbability ? `${value}` : rounded(value),
    );

  const points = samples(now);
  const credible = points.filter(({ value }) => value >= now.interval[0] && value <= now.interval[1]);
  return svg(
    "svg",
    { class: "curve", viewBox: `0 0 ${WIDTH} ${BASELINE + 15}`, role: "img", "aria-label": `Density of ${now.title}` },
    before && svg("polyline", { class: "before", points: trace(samples(before)) }),
    svg("polygon", { class: "credible", points: area(credible) }),
    svg("polyline", { class: "density", points: trace(points) }),
    svg("line", { class: "mean", x1: x(now.mean), x2: x(now.mean), y1: BASELINE - PEAK, y2: BASELINE }),
    svg("line", { class: "axis", x1: 0, x2: WIDTH, y1: BASELINE, y2: BASELINE }),
    tick(low, "start"),
    tick((low + high) / 2, "middle"),
    tick(high, "end"),
  );
}
