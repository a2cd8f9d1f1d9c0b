export interface Point {
  x: number;
  y: number;
}

/** A node as the layouts see it. */
export interface Vertex extends Point {
  successors: Vertex[];
  neighbours: Vertex[];
}

export const NODE_WIDTH = 92;
export const NODE_HEIGHT = 38;

/** How far to bend the edge from `start` to `end` to clear the first of `obstacles` that is in its way, or 0. */
export function detour(start: Point, end: Point, obstacles: Point[]): number {
  const length = Math.hypot(end.x - start.x, end.y - start.y);
  const [alongX, alongY] = [(end.x - start.x) / length, (end.y - start.y) / length];
  const clearance = (Math.abs(alongY) * NODE_WIDTH + Math.abs(alongX) * NODE_HEIGHT) / 2 + 6;
  for (const { x, y } of obstacles) {
    const along = (x - start.x) * alongX + (y - start.y) * alongY;
    const aside = (y - start.y) * alongX - (x - start.x) * alongY;
    const isBetween = along > NODE_HEIGHT && along < length - NODE_HEIGHT;
    // A quadratic curve gets only half as far as its control point.
    if (isBetween && Math.abs(aside) < clearance) return 2 * (aside - (aside > 0 ? 1 : -1) * (clearance + 22));
  }
  return 0;
}
