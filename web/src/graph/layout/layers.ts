// For small graphs: edges point one way, and each node sits near its neighbours.

import { NODE_HEIGHT, NODE_WIDTH, type Vertex } from "./geometry";

/** Each node is as late as its successors allow. An edge that closes a cycle is left out. */
function layersOf(vertices: Vertex[]): Vertex[][] {
  const heights = new Map<Vertex, number>();
  const visit = (vertex: Vertex): number => {
    const known = heights.get(vertex);
    if (known !== undefined) return known;
    heights.set(vertex, -1);
    const height = Math.max(-1, ...vertex.successors.map(visit)) + 1;
    heights.set(vertex, height);
    return height;
  };
  const isSource = (vertex: Vertex): boolean => vertex.neighbours.length === vertex.successors.length;
  const top = Math.max(...[...vertices.filter(isSource), ...vertices].map(visit));
  return Array.from({ length: top + 1 }, (_, depth) => vertices.filter((each) => heights.get(each) === top - depth));
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Moves a layer's nodes towards their neighbours, and keeps them a unit apart. */
function settle(layer: Vertex[]): void {
  const wishes = layer.map((vertex) => ({ vertex, x: mean([vertex, ...vertex.neighbours].map(({ x }) => x)) }));
  wishes.sort((one, other) => one.x - other.x);
  let last = -Infinity;
  for (const { vertex, x } of wishes) vertex.x = last = Math.max(x, last + 1);
  const drift = mean(wishes.map(({ vertex, x }) => vertex.x - x));
  for (const vertex of layer) vertex.x -= drift;
}

/** Runs down or to the right, whichever suits a frame of this shape. Returns false if neither is legible. */
export function layOutInLayers(vertices: Vertex[], aspect: number): boolean {
  const layers = layersOf(vertices);
  const breadth = Math.max(...layers.map((layer) => layer.length));
  if (breadth > 8 || layers.length > 8) return false;
  for (const [depth, layer] of layers.entries()) {
    for (const [index, vertex] of layer.entries()) Object.assign(vertex, { x: index - layer.length / 2, y: depth });
  }
  for (let sweep = 0; sweep < 12; sweep++) layers.forEach(settle);

  const down = { across: NODE_WIDTH + 54, along: NODE_HEIGHT + 62 };
  const right = { across: NODE_HEIGHT + 44, along: NODE_WIDTH + 96 };
  const runsDown =
    Math.max((breadth * down.across) / aspect, layers.length * down.along) <=
    Math.max((layers.length * right.along - 80) / aspect, breadth * right.across);
  for (const vertex of vertices) {
    const { x, y } = vertex;
    [vertex.x, vertex.y] = runsDown ? [x * down.across, y * down.along] : [y * right.along, x * right.across];
  }
  return true;
}
