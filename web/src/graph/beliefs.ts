import type { Belief } from "../protocol";
import { rounded } from "../wording";
import { betaQuantile } from "./beta";

export interface Distribution {
  title: string;
  mean: number;
  /** The part of the axis that is worth drawing. */
  extent: [number, number];
  /** The central 95%. */
  interval: [number, number];
  isProbability: boolean;
  /** Up to a constant. */
  logDensity(x: number): number;
}

/** The mean, or a plain value that is a number. */
export function magnitude(belief: Belief): number | undefined {
  if ("mean" in belief) return belief.mean;
  return typeof belief.value === "number" ? belief.value : undefined;
}

export function deviation(belief: Belief): number {
  return "variance" in belief ? Math.sqrt(belief.variance) : 0;
}

export function summary(belief: Belief): string {
  if ("mean" in belief) {
    // Rounded together, so that a mean that is nothing beside its doubt reads as 0.00.
    const spread = deviation(belief);
    const scale = Math.max(Math.abs(belief.mean), spread);
    const word = (value: number): string => (scale >= 0.05 && scale < 100 ? value.toFixed(2) : rounded(value));
    return `${word(belief.mean)} ± ${word(spread)}`;
  }
  return typeof belief.value === "string" ? belief.value : JSON.stringify(belief.value);
}

function parameter(value: number): string {
  return String(Number(value.toPrecision(4)));
}

export function distributionOf(belief: Belief): Distribution | undefined {
  if ("value" in belief) return undefined;
  const { mean } = belief;
  const spread = deviation(belief);
  if ("precision" in belief) {
    return {
      title: `Gaussian, precision ${parameter(belief.precision)}`,
      mean,
      extent: [mean - 3.5 * spread, mean + 3.5 * spread],
      interval: [mean - 1.959964 * spread, mean + 1.959964 * spread],
      isProbability: false,
      logDensity: (x) => -((x - mean) ** 2) * (belief.precision / 2),
    };
  }
  // One category of a Dirichlet is a Beta against all the others. With no other, it is certain.
  const { alpha } = belief;
  const beta = "beta" in belief ? belief.beta : belief.total - alpha;
  if (beta <= 0) return undefined;
  return {
    title:
      "beta" in belief
        ? `Beta(${parameter(alpha)}, ${parameter(beta)})`
        : `Dirichlet, ${parameter(alpha)} of ${parameter(belief.total)}`,
    mean,
    extent: [Math.max(0, mean - 6 * spread), Math.min(1, mean + 6 * spread)],
    interval: [betaQuantile(0.025, alpha, beta), betaQuantile(0.975, alpha, beta)],
    isProbability: true,
    logDensity: (x) => (alpha - 1) * Math.log(x) + (beta - 1) * Math.log1p(-x),
  };
}
