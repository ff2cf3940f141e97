// What the pointer tells about a task, and about a load and the tasks that make it.

const MOST_NAMED = 10;

function taskTip(row) {
  const lines = [row.label, spanText(row.span) + (row.kind === "done" ? ", finished" : "")];
  if (row.moved && row.isTask) {
    const way = row.moved > 0 ? "later" : "earlier";
    lines.push(`${lengthText(Math.abs(row.moved))} ${way}; it was ${spanText(row.was)}`);
  }
  if (row.slack !== undefined) {
    lines.push(row.critical ? "Critical: no true float" : `True float: ${lengthText(row.slack)}`);
  }
  if (row.held) lines.push(`Held by — ${row.held}`);
  const crews = data.tracks.filter(track => usesResource(row, track.resource)).map(track => {
    const demand = row.after?.demands[track.resource];
    return demand ? `${track.name} ${numberText(highestOf(demand))}` : track.name;
  });
  return crews.length ? [...lines, crews.join(", ")] : lines;
}

// The work that a placed task puts on resource k in the steps from `since` to `until`.
function workIn(placed, k, since, until) {
  const [start, finish] = placed.steps, demand = placed.demands[k];
  if (!demand || finish <= since || until <= start) return 0;
  const breaks = breaksOf(placed);
  const worked = step => breaks.reduce(
    (steps, [a, b]) => steps - Math.max(0, Math.min(b, step) - a), step - start);
  const [from, to] = [worked(Math.max(since, start)), worked(Math.min(until, finish))];
  return demand.reduce((work, [first, units], n) =>
    work + units * Math.max(0, Math.min(to, demand[n + 1]?.[0] ?? to) - Math.max(from, first)), 0);
}

// The step or the period around a place on the axis.
function stretchAt(track, x) {
  const step = Math.floor(stepAt(x)), bounds = track.periods;
  if (!bounds.length || step >= bounds.at(-1)) return { since: step, until: step + 1 };
  const period = lastWhere(bounds, bound => bound <= step);
  return { since: bounds[period], until: bounds[period + 1], period };
}

// `[task, its mean load]`, the largest first.
function makers(track, { since, until, period }, when) {
  const k = track.resource;
  const work = row => row.work ? row.work[k][period] ?? 0 : workIn(row[when], k, since, until);
  return (when === "after" ? track.users : rows.filter(row => row.before))
    .map(row => [row, work(row) / (until - since)])
    .filter(([, load]) => load > 1e-6)
    .sort((a, b) => b[1] - a[1]);
}

// A narrow peak is hard to hit, so the pointer takes the highest load within two pixels.
function peakNear(track, scale, x) {
  const here = stretchAt(track, x);
  if (data.stepLength / scale.perPixel >= 4 || track.periods.length) return here;
  const [from, to] = [-2, 2].map(pixels => stepAt(x + pixels * scale.perPixel));
  let best = here.since;
  for (const [step, load] of track.after) {
    if (step >= from && step <= to && load > valueAt(track.after, best)) best = step;
  }
  return { since: best, until: best + 1 };
}

function loadTip(track, stretch) {
  const { since, until } = stretch, load = valueAt(track.after, since);
  const limit = track.limit && valueAt(track.limit, since);
  const above = load > limit + 1e-4 ? `, ${numberText(load - limit)} above it` : "";
  const named = found => [
    ...found.slice(0, MOST_NAMED).map(([row, units]) => `${numberText(units)} × ${row.label}`),
    ...(found.length > MOST_NAMED ? [`and ${found.length - MOST_NAMED} more`] : []),
  ];
  const lines = [
    `${track.name}: ${numberText(load)}${track.limit ? ` (limit ${numberText(limit)}${above})` : ""}`,
    spanText([placeOf(since), placeOf(until, true)]),
    ...named(makers(track, stretch, "after")),
  ];
  const before = track.before ? valueAt(track.before, since) : load;
  if (before !== load) lines.push({ strong: `Before: ${numberText(before)}` });
  return before > load ? [...lines, ...named(makers(track, stretch, "before"))] : lines;
}

function stockTip(track, x) {
  const step = Math.max(0, stepAt(x)), k = lastWhere(track.after, ([s]) => s <= step);
  const [[a, from], [b, to] = [a, from]] = track.after.slice(k, k + 2);
  const level = b > a ? from + (to - from) * (step - a) / (b - a) : from;
  return [`${track.name}: ${numberText(level)}`, spanText([x, x])];
}

function showTip(event, lines) {
  const tip = document.getElementById("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren();
  for (const line of lines) element(tip, "div", line.strong ?? line, line.strong && "strong");
  tip.style.left = tip.style.top = 0;
  const beside = (at, size, room) => Math.max(0, at + 16 + size < room ? at + 16 : at - 12 - size);
  const { offsetWidth, offsetHeight } = tip;
  tip.style.left = `${beside(event.clientX, offsetWidth, innerWidth)}px`;
  tip.style.top = `${beside(event.clientY, offsetHeight, innerHeight)}px`;
}
