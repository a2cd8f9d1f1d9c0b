// For any graph: distances on the page approach distances in the graph. Nothing is random, so a graph always gets the
// same picture.

import { NODE_HEIGHT, NODE_WIDTH, type Vertex } from "./geometry";

const EDGE_LENGTH = 150;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const ROUNDS = 80;

function hopsFrom(start: Vertex): Map<Vertex, number> {
  const hops = new Map([[start, 0]]);
  // A map's iterator also visits what is added meanwhile, so it serves as the queue.
  for (const [vertex, count] of hops) {
    for (const neighbour of vertex.neighbours) if (!hops.has(neighbour)) hops.set(neighbour, count + 1);
  }
  return hops;
}

/** One step of stress majorisation. */
function relax(vertex: Vertex, wishes: { other: Vertex; distance: number }[]): void {
  let [x, y, total] = [0, 0, 0];
  for (const { other, distance } of wishes) {
    const [dx, dy] = [vertex.x - other.x, vertex.y - other.y];
    const stretch = distance / (Math.sqrt(dx * dx + dy * dy) || 1);
    const weight = 1 / (distance * distance);
    x += weight * (other.x + dx * stretch);
    y += weight * (other.y + dy * stretch);
    total += weight;
  }
  if (total > 0) [vertex.x, vertex.y] = [x / total, y / total];
}

/** Moves a node out along a spiral to the first place where it covers none of `placed`. */
function findRoom(vertex: Vertex, placed: Vertex[]): void {
  const { x, y } = vertex;
  const covers = (other: Vertex): boolean =>
    Math.abs(other.x - vertex.x) < NODE_WIDTH + 16 && Math.abs(other.y - vertex.y) < NODE_HEIGHT + 24;
  for (let turn = 1; placed.some(covers); turn++) {
    vertex.x = x + 16 * Math.sqrt(turn) * Math.cos(turn * GOLDEN_ANGLE);
    vertex.y = y + 16 * Math.sqrt(turn) * Math.sin(turn * GOLDEN_ANGLE);
  }
}

/** Places `free` among `fixed`, which stay where they are. */
export function layOutByStress(free: Vertex[], fixed: Vertex[]): void {
  const all = [...fixed, ...free];
  const apart = Math.max(1.5, Math.sqrt(all.length) / 2);
  const plans = free.map((vertex) => {
    const hops = hopsFrom(vertex);
    const others = all.filter((other) => other !== vertex);
    return { vertex, wishes: others.map((other) => ({ other, distance: EDGE_LENGTH * (hops.get(other) ?? apart) })) };
  });
  // Distances from far-apart nodes make a start with few folds.
  const farthest = (hops: Map<Vertex, number>): Vertex | undefined => [...hops.keys()].at(-1);
  const [first] = all;
  if (!first) return;
  const west = hopsFrom(farthest(hopsFrom(first)) ?? first);
  const east = hopsFrom(farthest(west) ?? first);
  const offAxis = (vertex: Vertex): number => Math.min(west.get(vertex) ?? 0, east.get(vertex) ?? 0);
  const north = hopsFrom(all.reduce((best, vertex) => (offAxis(vertex) > offAxis(best) ? vertex : best)));
  for (const [index, vertex] of free.entries()) {
    const along = ((west.get(vertex) ?? 0) - (east.get(vertex) ?? 0)) / 2;
    vertex.x = EDGE_LENGTH * (along + Math.cos(index * GOLDEN_ANGLE) / 3);
    vertex.y = EDGE_LENGTH * ((north.get(vertex) ?? 0) + Math.sin(index * GOLDEN_ANGLE) / 3);
  }
  for (let round = 0; round < ROUNDS; round++) for (const { vertex, wishes } of plans) relax(vertex, wishes);

  const placed = [...fixed];
  for (const vertex of free) {
    findRoom(vertex, placed);
    placed.push(vertex);
  }
}
