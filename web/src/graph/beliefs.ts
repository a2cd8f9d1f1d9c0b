import type { Belief, Gamma, NormalGamma } from "../protocol";
import { rounded } from "../wording";
import { betaQuantile, gammaQuantile, studentBound } from "./quantiles";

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

/** That of the unknown mean, which is Student's t. */
function ofNormalGamma({ mean, count, shape, rate }: NormalGamma): Distribution {
  const scale = Math.sqrt(rate / (shape * count));
  const reach = scale * studentBound(0.05, 2 * shape);
  return {
    title: `Normal-Gamma, count ${parameter(count)}, shape ${parameter(shape)}, rate ${parameter(rate)}`,
    mean,
    extent: [mean - 1.8 * reach, mean + 1.8 * reach],
    interval: [mean - reach, mean + reach],
    isProbability: false,
    logDensity: (x) => -(shape + 0.5) * Math.log1p(((x - mean) / scale) ** 2 / (2 * shape)),
  };
}

function ofGamma({ mean, variance, shape, rate }: Gamma): Distribution {
  const spread = Math.sqrt(variance);
  return {
    title: `Gamma(${parameter(shape)}, ${parameter(rate)})`,
    mean,
    extent: [Math.max(0, mean - 4 * spread), mean + 5 * spread],
    interval: [gammaQuantile(0.025, shape) / rate, gammaQuantile(0.975, shape) / rate],
    isProbability: false,
    logDensity: (x) => (shape - 1) * Math.log(x) - rate * x,
  };
}

export function distributionOf(belief: Belief): Distribution | undefined {
  if ("value" in belief) return undefined;
  if ("count" in belief) return ofNormalGamma(belief);
  if ("shape" in belief) return ofGamma(belief);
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
