import type { GraphView } from "../../protocol";
import type { Point, Vertex } from "./geometry";
import { layOutInLayers } from "./layers";
import { layOutByStress } from "./stress";

/** Remembers where each node is, so that it stays put from stage to stage and from run to run. */
export class Places {
  private readonly points = new Map<string, Point>();

  of(key: string): Point {
    const { x, y } = this.points.get(key) ?? { x: 0, y: 0 };
    return { x, y };
  }

  move(key: string, { x, y }: Point): void {
    this.points.set(key, { x, y });
  }

  forget(): void {
    this.points.clear();
  }

  /** Finds places for the nodes that have none. Returns whether there were any. */
  extend(view: GraphView, aspect: number): boolean {
    const newcomers = view.nodes.filter(({ key }) => !this.points.has(key)).length;
    if (newcomers === 0) return false;
    // A graph that is mostly new would only be bent around the few nodes that are not.
    if (newcomers > view.nodes.length * 0.6) this.forget();

    const vertices = new Map<string, Vertex>();
    for (const { key } of view.nodes) vertices.set(key, { ...this.of(key), successors: [], neighbours: [] });
    for (const edge of view.edges) {
      const [source, target] = [vertices.get(edge.source), vertices.get(edge.target)];
      if (!source || !target || source === target) continue;
      source.successors.push(target);
      source.neighbours.push(target);
      target.neighbours.push(source);
    }
    const fixed: Vertex[] = [];
    const free: Vertex[] = [];
    for (const [key, vertex] of vertices) (this.points.has(key) ? fixed : free).push(vertex);
    if (fixed.length > 0 || !layOutInLayers(free, aspect)) layOutByStress(free, fixed);
    for (const [key, vertex] of vertices) this.move(key, vertex);
    return true;
  }
}
