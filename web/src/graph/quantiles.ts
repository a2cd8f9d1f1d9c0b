// The quantiles that a credible interval needs. All come from that of the Beta distribution.

/** By Stirling's series, after shifting `x` to where that is accurate. */
function logGamma(x: number): number {
  if (x < 10) return logGamma(x + 1) - Math.log(x);
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + 1 / (12 * x) - 1 / (360 * x ** 3);
}

/** The regularised incomplete beta function, by Lentz's method on its continued fraction. */
function cumulative(x: number, alpha: number, beta: number): number {
  // The fraction converges quickly only on this side of the mean.
  const isMirrored = x > (alpha + 1) / (alpha + beta + 2);
  const [z, a, b] = isMirrored ? [1 - x, beta, alpha] : [x, alpha, beta];
  const nonzero = (value: number): number => value || 1e-300;
  let [fraction, upper, lower] = [1, 1, 0];
  for (let step = 1; step < 10_000; step++) {
    const m = Math.floor(step / 2);
    const term = (z * (step % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m))) / ((a + step - 1) * (a + step));
    lower = 1 / nonzero(1 + term * lower);
    upper = nonzero(1 + term / upper);
    fraction *= upper * lower;
    if (Math.abs(upper * lower - 1) < 1e-12) break;
  }
  const logFront = a * Math.log(z) + b * Math.log1p(-z) + logGamma(a + b) - logGamma(a) - logGamma(b);
  const tail = Math.exp(logFront) / (a * fraction);
  return isMirrored ? 1 - tail : tail;
}

export function betaQuantile(share: number, alpha: number, beta: number): number {
  let [low, high] = [0, 1];
  for (let step = 0; step < 40; step++) {
    const middle = (low + high) / 2;
    if (cumulative(middle, alpha, beta) < share) low = middle;
    else high = middle;
  }
  return low === 0 ? 0 : high;
}

/** What the size of a Student's t exceeds with this probability. */
export function studentBound(share: number, freedom: number): number {
  const ratio = betaQuantile(share, freedom / 2, 0.5);
  return Math.sqrt((freedom * (1 - ratio)) / ratio);
}

/** With a rate of 1. The odds of a Beta whose second weight is huge are a Gamma, to about four digits. */
export function gammaQuantile(share: number, shape: number): number {
  const huge = 1e5 * Math.max(shape, 1);
  const chance = betaQuantile(share, shape, huge);
  return (huge * chance) / (1 - chance);
}
