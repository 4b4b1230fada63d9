// Shows the choices of each section.explorer. Its content comes from sgl/report/explorer/content.py.
// Names are a user's own text, so nothing here writes markup from a string.
"use strict";

const SVG = "http://www.w3.org/2000/svg";
const TERCILE_VIEW = 0;
const LESS_VIEW = 1;
// For each tenth of the chance of a threshold.
const CHANCE_COLOURS = [
  "#fcfbfe", "#efecf6", "#e0dbee", "#cfc7e5", "#bcb0da", "#a998cf", "#9680c4", "#8468b9", "#7350ad", "#6338a0",
];
const NO_CHANCE = "#c9c9c9";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const PLOT = { left: 42, right: 385, top: 28, bottom: 190 };

function make(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function draw(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// The chance of less than an amount: a straight line in log odds between the percentiles on either side.
function chanceUnder(amount, percentiles, percents) {
  const above = percentiles.findIndex((value) => value >= amount);
  if (above === 0) return 0;
  if (above < 0) return 1;
  const [low, high] = [above - 1, above].map((at) => Math.log(percents[at] / (100 - percents[at])));
  const way = (amount - percentiles[above - 1]) / (percentiles[above] - percentiles[above - 1]);
  return 1 / (1 + Math.exp(-(low + way * (high - low))));
}

// No forecast is certain, so none is shown as 0 or 100%.
function percent(chance) {
  const rounded = Math.round(100 * chance);
  return rounded < 1 ? "under 1%" : rounded > 99 ? "over 99%" : `${rounded}%`;
}

// The smallest of 1, 2 or 5 times a power of ten that is at least so large.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function onStep(value, step) {
  return Number((Math.round(value / step) * step).toPrecision(12));
}

function swatch(colour, text) {
  return make("span", { class: "swatch" }, make("i", { style: `background: ${colour}` }), text);
}

class SiteMap {
  constructor(figure, content, choose) {
    const { size, land, outlines, borders, paths, centres, radius } = content.map;
    this.figure = figure;
    this.content = content;
    this.sites = paths.map((path, site) => {
      if (!centres[site]) return null;
      const [cx, cy] = centres[site];
      const shape = path ? draw("path", { d: path }) : draw("circle", { cx, cy, r: radius });
      shape.dataset.site = site;
      shape.append(draw("title", {}, content.names[site]));
      return shape;
    });
    const ofKind = (tag) => this.sites.filter((shape) => shape?.tagName === tag);
    const group = (name, shapes) => shapes.reduce((all, one) => (all.append(one), all), draw("g", { class: name }));
    this.proven = draw("path", { class: "proven" });
    this.ring = draw("g", { class: "ring" });

    this.svg = figure.querySelector("svg");
    this.svg.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
    this.svg.append(
      draw("path", { class: "land", d: land }),
      draw("path", { class: "blank", d: outlines }),
      group("areas", ofKind("path")),
      draw("path", { class: "lines", d: outlines || land + borders }),
      group("dots", ofKind("circle")),
      this.proven,
      this.ring,
    );
    this.svg.addEventListener("click", ({ target }) => target.dataset.site && choose(Number(target.dataset.site)));
    this.svg.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      choose(this.nextTo(this.chosen, ARROWS[event.key]));
    });
  }

  // The nearest site in a direction. One that lies off to the side counts as farther.
  nextTo(from, [east, south]) {
    const { centres } = this.content.map;
    if (!centres[from]) return centres.findIndex(Boolean);
    const distances = centres.map((centre) => {
      if (!centre) return Infinity;
      const [x, y] = [centre[0] - centres[from][0], centre[1] - centres[from][1]];
      const ahead = x * east + y * south;
      return ahead > 0 ? ahead + 2 * Math.abs(x * south + y * east) : Infinity;
    });
    return distances.reduce((best, distance, site) => (distance < distances[best] ? site : best), from);
  }

  show(lead, { site, view, amount }) {
    const { map, percents, units } = this.content;
    const isOfTerciles = view === TERCILE_VIEW;
    const colourOf = (at) => {
      if (isOfTerciles) return lead.colours[at];
      if (!lead.curves[at] || Number.isNaN(amount)) return NO_CHANCE;
      const under = chanceUnder(amount, lead.curves[at][0], percents);
      return CHANCE_COLOURS[Math.min(Math.floor(10 * (view === LESS_VIEW ? under : 1 - under)), 9)];
    };
    this.sites.forEach((shape, at) => shape?.setAttribute("fill", colourOf(at)));
    const proven = map.centres.filter((centre, at) => centre && lead.proven[at]);
    this.proven.setAttribute("d", proven.map((centre) => `M${centre.join(" ")}h0`).join(""));
    this.proven.setAttribute("stroke-width", 0.7 * map.radius);

    this.chosen = site;
    const copies = this.sites[site] ? [this.sites[site].cloneNode(), this.sites[site].cloneNode()] : [];
    copies.forEach((copy) => delete copy.dataset.site);
    this.ring.replaceChildren(...copies);

    const beyond = `the chance of ${view === LESS_VIEW ? "less" : "more"} than ${amount} ${units}`;
    const what = isOfTerciles ? "the most likely tercile" : Number.isNaN(amount) ? "give an amount" : beyond;
    this.figure.querySelector(".map-title").textContent = `${lead.label}: ${what}`;
    const keys = isOfTerciles ? this.tercileKeys(lead) : this.chanceKeys(lead);
    if (proven.length) keys.push(make("span", { class: "swatch" }, "• Skill is proven"));
    this.figure.querySelector(".legend").replaceChildren(...keys);
  }

  tercileKeys(lead) {
    const { shades, steps } = this.content;
    const scales = shades.map((colours, tercile) =>
      make("div", {}, make("b", {}, lead.sides[tercile]), ...colours.map((one, at) => swatch(one, `${steps[at]}%`))),
    );
    return [...scales, ...lead.masks.map(([colour, label]) => swatch(colour, label))];
  }

  chanceKeys(lead) {
    const scale = make("div", {}, ...CHANCE_COLOURS.map((colour, at) => swatch(colour, `${10 * at}–${10 * at + 10}%`)));
    return lead.curves.includes(null) ? [scale, swatch(NO_CHANCE, "No outlook")] : [scale];
  }
}

// The amounts that a site's plot spans, and the step of its slider.
function spanOf([outlook, normal]) {
  const low = Math.min(outlook[1], normal[1]);
  const high = Math.max(outlook.at(-2), normal.at(-2));
  const step = roundStep((high - low || 1) / 150);
  return { low: onStep(low - step / 2, step), high: onStep(high + step, step), step };
}

function drawCurves(svg, curves, amount, { percents, units }) {
  const { low, high } = spanOf(curves);
  const x = (value) => PLOT.left + ((value - low) / (high - low)) * (PLOT.right - PLOT.left);
  const y = (chance) => PLOT.bottom - chance * (PLOT.bottom - PLOT.top);
  const text = (left, top, anchor, words, name = "") =>
    draw("text", { x: left, y: top, "text-anchor": anchor, class: name }, words);
  const parts = [
    text(0, 12, "start", "Chance of more than the amount"),
    text(x((low + high) / 2), 224, "middle", units),
  ];
  for (const chance of [0, 0.25, 0.5, 0.75, 1]) {
    parts.push(draw("path", { class: "grid", d: `M${PLOT.left} ${y(chance)}H${PLOT.right}` }));
    parts.push(text(PLOT.left - 4, y(chance) + 4, "end", `${100 * chance}%`));
  }
  const tick = roundStep((high - low) / 7);
  for (let value = Math.ceil(low / tick) * tick; value <= high; value += tick) {
    parts.push(text(x(value), PLOT.bottom + 16, "middle", String(onStep(value, tick))));
  }
  const amounts = Array.from({ length: 101 }, (_, at) => low + (at * (high - low)) / 100);
  ["outlook", "normal"].forEach((name, at) => {
    const over = (value) => y(1 - chanceUnder(value, curves[at], percents));
    parts.push(draw("polyline", { class: name, points: amounts.map((value) => `${x(value)},${over(value)}`) }));
    parts.push(text(PLOT.right, PLOT.top + 15 * (at + 1), "end", at ? "- - a normal year" : "— this outlook", name));
    if (amount >= low && amount <= high) parts.push(draw("circle", { class: name, cx: x(amount), cy: over(amount), r: 4 }));
  });
  svg.replaceChildren(...parts);
}

class Explorer {
  constructor(section, content) {
    this.section = section;
    this.content = content;
    this.choice = { view: TERCILE_VIEW, amount: NaN, ...content.first };
    this.hasOwnAmount = false;
    this.blankRow = this.find(".by-level tbody tr")?.cloneNode(true);
    this.map = content.map && new SiteMap(this.find(".map"), content, (site) => this.choose({ site }));

    const follow = ({ target: { name, value } }) => {
      const isAmount = name === "amount" || name === "slider";
      this.hasOwnAmount ||= isAmount;
      this.choose(isAmount ? { amount: parseFloat(value) } : { [name]: Number(value) });
    };
    for (const kind of ["input", "change"]) section.addEventListener(kind, follow);
    this.choose({});
    section.querySelectorAll(".live").forEach((part) => (part.hidden = false));
  }

  find(selector) {
    return this.section.querySelector(selector);
  }

  write(selector, text) {
    this.section.querySelectorAll(selector).forEach((element) => (element.textContent = text));
  }

  choose(changes) {
    const choice = Object.assign(this.choice, changes);
    const lead = this.content.leads[choice.lead];
    const curves = lead.curves[choice.site];
    // Until the reader sets one, the amount is the middle of a normal year. A map of its chance holds it still.
    if (curves && !this.hasOwnAmount && (choice.view === TERCILE_VIEW || Number.isNaN(choice.amount))) {
      choice.amount = onStep(curves[1][this.content.percents.indexOf(50)], spanOf(curves).step);
    }
    this.section.querySelectorAll("select").forEach((select) => (select.value = choice[select.name]));
    this.section.querySelectorAll("[data-lead]").forEach((part) => (part.hidden = part.dataset.lead != choice.lead));
    const typed = this.find("[name=amount]");
    if (!Object.is(parseFloat(typed.value), choice.amount)) typed.value = choice.amount;

    this.map?.show(lead, choice);
    this.showSite(lead, curves);
    if (lead.triggers) this.showTriggers(lead);
  }

  showSite(lead, curves) {
    const { names, noun, percents, shades, units } = this.content;
    const { site, amount } = this.choice;
    const { headline, trust, odds } = lead.sites[site];
    this.write(".chosen h4", names[site]);
    this.write(".headline", headline);
    this.write(".trust", trust);
    const bars = odds.map((chance, at) =>
      make("span", { style: `flex: ${chance} 1 auto; background: ${shades[at][0]}` }, `${lead.sides[at]} ${chance}%`),
    );
    this.find(".odds").replaceChildren(...bars);

    this.find(".curve").hidden = !curves;
    this.write(".chance", curves ? "Give an amount to see its chance." : noun ? "" : headline);
    if (!curves) return;
    drawCurves(this.find(".curve svg"), curves, amount, this.content);
    const { low, high, step } = spanOf(curves);
    Object.assign(this.find("[name=slider]"), { min: low, max: high, step }, { value: amount });
    if (Number.isNaN(amount)) return;
    const [now, usual] = curves.map((percentiles) => chanceUnder(amount, percentiles, percents));
    const sentence = (side, chance, normally) => [
      `${side} than ${amount} ${units}`.trim() + ": ",
      make("b", {}, percent(chance)),
      ` (normally ${percent(normally)})`,
      make("br"),
    ];
    this.find(".chance").replaceChildren(...sentence("More", 1 - now, 1 - usual), ...sentence("Less", now, usual));
  }

  showTriggers({ label, triggers }) {
    const { names, levels, mostRows } = this.content;
    const { site, event, level } = this.choice;
    const shown = { period: label, level: levels[level], event: triggers.events[event], site: names[site] };
    shown.years = triggers.years.length;
    for (const [name, text] of Object.entries(shown)) this.write(`[data-show=${name}]`, text);
    this.find(".firing").replaceChildren(...triggers.firing[level].map((sentence) => make("li", {}, sentence)));

    const highestFirst = [...names.keys()].sort((a, b) => triggers.now[b][event] - triggers.now[a][event]);
    const bySite = highestFirst.slice(0, mostRows).map((at) => this.triggerRow(triggers, names[at], at, level));
    this.find(".by-site tbody")?.replaceChildren(...bySite);
    const byLevel = levels.map((from, at) => this.triggerRow(triggers, `From ${from}%`, site, at));
    this.find(".by-level tbody").replaceChildren(...byLevel);
  }

  // A copy of a row of the page, filled in again.
  triggerRow(triggers, label, site, level) {
    const { event } = this.choice;
    const of = (name) => triggers[name][site][event][level];
    const outcomes = JSON.parse(this.section.dataset.outcomes);
    const now = triggers.now[site][event];
    const row = this.blankRow.cloneNode(true);
    row.className = of("fires") ? "fires" : "";
    row.querySelector("th").textContent = label;
    row.querySelector(".now span").textContent = now === null ? "–" : `${now}%`;
    row.querySelector(".now b").textContent = of("fires") ? "fires" : "";
    const boxes = triggers.years.map((year, at) => {
      const outcome = of("strips")[at];
      return make("i", { class: `year-${outcome}`, title: `${year}: ${outcomes[outcome]}` }, String(year).slice(-2));
    });
    row.querySelector(".strip").replaceChildren(...boxes);
    row.querySelectorAll(".rate").forEach((cell, at) => {
      const { counts, interval } = triggers.rates[of(["caught", "false"][at])];
      const [low, high] = interval ?? [0, 0];
      cell.querySelector("b").textContent = counts;
      cell.querySelector("small").textContent = interval ? `${low}–${high}%` : "";
      cell.querySelector(".range span").style.cssText = `margin-left: ${low}%; width: ${high - low}%`;
    });
    return row;
  }
}

for (const section of document.querySelectorAll(".explorer")) {
  unpack(section.querySelector("script").textContent).then((content) => new Explorer(section, content));
}
