/** A binary heap of indices, largest priority first. Ties go to the lower index, so results are repeatable. */
export class IndexHeap {
  private readonly items: number[] = [];
  private readonly priority: ArrayLike<number>;

  /** `priority[index]` must not change while `index` is in the heap. */
  constructor(priority: ArrayLike<number>) {
    this.priority = priority;
  }

  get size(): number {
    return this.items.length;
  }

  push(index: number): void {
    const { items } = this;
    let at = items.length;
    for (; at > 0 && this.before(index, items[(at - 1) >> 1]); at = (at - 1) >> 1) items[at] = items[(at - 1) >> 1];
    items[at] = index;
  }

  pop(): number {
    const { items } = this;
    const top = items[0];
    const last = items[items.length - 1];
    items.length--;
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && this.before(items[child + 1], items[child])) child++;
      if (!this.before(items[child], last)) break;
      items[at] = items[child];
      at = child;
    }
    if (items.length > 0) items[at] = last;
    return top;
  }

  private before(a: number, b: number): boolean {
    return this.priority[a] > this.priority[b] || (this.priority[a] === this.priority[b] && a < b);
  }
}
