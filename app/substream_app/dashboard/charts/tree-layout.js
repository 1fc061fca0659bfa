// The rows of `distances?via=true` as a tree, with a row of the drawing for each vertex.

import { hierarchy, partition } from "../vendor/d3-hierarchy/d3-hierarchy.mjs";

const [MOST_UNFOLDED, KEPT] = [2500, 600];

/**
 * A branch has a `vertex`, its `children`, and in `size` how many hang from it in all. It leaves its
 * `parent` at the position `leaves`, and is reached at `time`. Returns the branches by id, the root first.
 */
export function branchesOf(clock, root, rows, isInbound) {
  const branches = new Map([[root.vertex, { ...root, children: [] }]]);
  for (const row of rows) {
    const [leaves, time] = isInbound ? [row.arrival, row.departure] : [row.departure, row.arrival];
    const times = { leaves: clock.position(leaves), time: clock.position(time), moment: time };
    branches.set(row.vertex, { ...row, ...times, children: [] });
  }
  for (const branch of branches.values()) {
    branch.parent = branches.get(branch.via);
    branch.parent?.children.push(branch);
  }
  // Where the rows were cut off within an instant, some may lack their way to the root.
  const attached = new Map();
  hierarchy(branches.get(root.vertex))
    .eachAfter(({ data }) => (data.size = data.children.reduce((sum, child) => sum + child.size + 1, 0)))
    .each(({ data }) => attached.set(data.vertex, data));
  return attached;
}

/** From the root to a branch. */
export function chainTo(branch) {
  const chain = [];
  for (let link = branch; link; link = link.parent) chain.push(link);
  return chain.reverse();
}

/**
 * The branches under `top` as nodes, largest first. Each has its `row`. Of a large tree only the largest are
 * kept, and have `folded` the rest. A later child hangs nearer to its parent, so no two lines cross.
 */
export function laidOut(top, isInbound) {
  const most = top.size < MOST_UNFOLDED ? MOST_UNFOLDED : KEPT;
  const sooner = (one, other) => (one.leaves - other.leaves) * (isInbound ? -1 : 1);
  const bySize = hierarchy(top)
    .descendants()
    .map((node) => node.data);
  bySize.sort((one, other) => other.size - one.size || sooner(one, other));
  const kept = new Set(bySize.slice(0, most));
  const root = hierarchy(top, (branch) => branch.children.filter((child) => kept.has(child)))
    .sum(() => 1)
    .sort((one, other) => sooner(one.data, other.data) || other.value - one.value);
  // Children fill their parent's stretch from its start, which leaves the parent the last row of it.
  partition().size([root.value, 1])(root);
  const nodes = root.descendants().sort((one, other) => other.data.size - one.data.size);
  for (const node of nodes) {
    node.row = Math.round(root.value - node.x1);
    node.folded = node.data.children.reduce((sum, it) => sum + (kept.has(it) ? 0 : it.size + 1), 0);
  }
  return { nodes, folded: bySize.length - kept.size, largestFolded: (bySize[most]?.size ?? -1) + 1 };
}
