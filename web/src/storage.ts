/** Web storage that may be full or forbidden, neither of which should stop the page. */
class Store {
  constructor(private readonly area: () => Storage) {}

  get(key: string): string | undefined {
    return this.attempt((area) => area.getItem(`bgl.${key}`)) ?? undefined;
  }

  /** Whether it was kept. */
  set(key: string, value: string): boolean {
    return this.attempt((area) => (area.setItem(`bgl.${key}`, value), true)) ?? false;
  }

  remove(key: string): void {
    this.attempt((area) => area.removeItem(`bgl.${key}`));
  }

  /** What follows `prefix` in each key that starts with it. */
  keysAfter(prefix: string): string[] {
    const start = `bgl.${prefix}`;
    const keys = this.attempt((area) => Object.keys(area)) ?? [];
    return keys.filter((key) => key.startsWith(start)).map((key) => key.slice(start.length));
  }

  private attempt<Result>(use: (area: Storage) => Result): Result | undefined {
    try {
      return use(this.area());
    } catch {
      return undefined;
    }
  }
}

export const lasting = new Store(() => localStorage);
export const forThisTab = new Store(() => sessionStorage);
