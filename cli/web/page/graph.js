// Draws the network. Nodes have no known places, so those that hear each other well are drawn near.

/**
 * @typedef {{id: string, label: string, isOwn: boolean, isRelay: boolean, isGone: boolean,
 *            warnings: string[]}} GraphNode
 * @typedef {{from: string, to: string, forward: number, reverse: number}} GraphLink
 * @typedef {{id: string, x: number, y: number}} Place
 */

const MARGIN = 30;
const LONGEST_LABEL = 16;
const LABEL = {characterWidth: 7, height: 11, rise: 8};

/** @param {GraphLink} link @returns {string} */
function gradeOf(link) {
  const weaker = Math.min(link.forward, link.reverse);
  if (weaker === 0) return "one-way";
  return weaker >= 0.8 ? "good" : weaker >= 0.5 ? "fair" : "poor";
}

/** @param {string} label @returns {string} */
function shortened(label) {
  const characters = [...label];
  return characters.length > LONGEST_LABEL ?
      characters.slice(0, LONGEST_LABEL - 1).join("") + "…" : label;
}

/** @param {GraphNode} node @returns {number} Of its label. */
function halfWidthOf(node) {
  return shortened(node.label).length * LABEL.characterWidth / 2 + 1;
}

/** @param {GraphNode} node @returns {string} */
export function classesOf(node) {
  const state = node.isGone ? "gone" : node.warnings.length > 0 ? "faulty" : "";
  return [state, node.isOwn ? "own" : "", node.isRelay ? "relay" : ""].join(" ");
}

/** @param {GraphNode[]} nodes @param {GraphLink[]} links @returns {(from: string) => Map<string, number>} */
function hopCounter(nodes, links) {
  const around = new Map(nodes.map((node) => [node.id, []]));
  for (const link of links) {
    around.get(link.from).push(link.to);
    around.get(link.to).push(link.from);
  }
  return (from) => {
    const hops = new Map([[from, 0]]);
    for (const [id, count] of hops) {
      for (const next of around.get(id)) if (!hops.has(next)) hops.set(next, count + 1);
    }
    return hops;
  };
}

/**
 * First places from the hops to four far-apart nodes, since forces alone leave a large mesh folded.
 * @param {GraphNode[]} nodes @param {GraphLink[]} links @returns {Map<string, Place>}
 */
function unfolded(nodes, links) {
  const hopsFrom = hopCounter(nodes, links);
  const linked = [...hopsFrom(nodes[0].id).keys()];
  const best = (score) => linked.reduce((a, b) => score(b) > score(a) ? b : a);
  const left = hopsFrom(linked.at(-1));
  const right = hopsFrom(best((id) => left.get(id)));
  const top = hopsFrom(best((id) => Math.min(left.get(id), right.get(id))));
  const bottom = hopsFrom(best((id) => top.get(id) - Math.abs(left.get(id) - right.get(id))));
  return new Map(linked.map((id, i) => [id, {
    id,
    x: 30 * (left.get(id) - right.get(id)) + 9 * Math.cos(i),
    y: 30 * (top.get(id) - bottom.get(id)) + 9 * Math.sin(i),
  }]));
}

export class Graph {
  /** @param {SVGSVGElement} element @param {(id: string | null) => void} choose */
  constructor(element, choose) {
    this.element = element;
    this.choose = choose;
    /** @type {Map<string, Place>} */
    this.places = new Map();
    /** @type {GraphNode[]} */
    this.nodes = [];
    /** @type {GraphLink[]} */
    this.links = [];
    /** @type {string | null} */
    this.chosen = null;
    this.shape = "";
    this.zoom = d3.behavior.zoom().scaleExtent([1, 8]).on("zoom", () => {
      if (this.zoom.scale() === 1) this.zoom.translate([0, 0]);
      this.draw(0);
    });
    const svg = d3.select(element).call(this.zoom).on("click", () => {
      if (d3.event.target === element && !d3.event.defaultPrevented) choose(null);
    });
    svg.append("marker").attr({id: "arrow", viewBox: "-4 -4 8 8", markerWidth: 7, markerHeight: 7,
                               orient: "auto"}).append("path").attr("d", "M-4-4L4 0L-4 4z");
    this.linkLayer = svg.append("g");
    this.nodeLayer = svg.append("g");
    new ResizeObserver(() => this.draw(0)).observe(element);
  }

  /** @param {GraphNode[]} nodes This node first. @param {GraphLink[]} links @param {string | null} chosen */
  show(nodes, links, chosen) {
    Object.assign(this, {nodes, links, chosen});
    const shape = [...nodes.map((node) => node.id), ...links.map((link) => link.from + link.to)].join();
    if (shape !== this.shape) this.arrange();
    this.shape = shape;
    this.draw(600);
  }

  /** Nodes keep their places as far as they can. One with no links stays where it was last. */
  arrange() {
    const linked = new Set(this.links.flatMap((link) => [link.from, link.to]));
    const strangers = [...linked].filter((id) => !this.places.get(id)?.wasLinked);
    const isNewNetwork = strangers.length > linked.size / 3;
    const known = isNewNetwork ? unfolded(this.nodes, this.links) : this.places;
    const right = d3.max([...known.values()], (place) => place.x) ?? 0;
    const top = d3.min([...known.values()], (place) => place.y) ?? 0;
    let unplaced = 0;
    this.places = new Map(this.nodes.map(({id}) => {
      const near = this.links.find((link) => link.from === id || link.to === id);
      const beside = near && (known.get(near.from) ?? known.get(near.to));
      const row = known.has(id) || beside ? 0 : unplaced++;
      const place = known.get(id) ?? (beside ?
          {id, x: beside.x + 5, y: beside.y + 5} :
          {id, x: right + 70 * (1 + Math.floor(row / 8)), y: top + 45 * (row % 8)});
      return [id, Object.assign(place, {px: place.x, py: place.y, fixed: !linked.has(id),
                                        wasLinked: place.wasLinked || linked.has(id)})];
    }));
    const force = d3.layout.force().nodes([...this.places.values()]).gravity(0).charge(-260)
        .chargeDistance(220).friction(0.8).linkStrength(Math.min(0.4, linked.size / this.links.length / 2))
        .links(this.links.map((link) => ({source: this.places.get(link.from),
                                          target: this.places.get(link.to), link})))
        .linkDistance(({link}) => 85 - 35 * Math.min(link.forward, link.reverse)).start();
    force.alpha(isNewNetwork ? 0.1 : 0.02);
    while (!force.tick());
    force.stop();
  }

  /** @returns {Map<string, [number, number]>} Each node's place on the screen. */
  project() {
    const {width, height} = this.element.getBoundingClientRect();
    let places = [...this.places.values()];
    const span = (axis) => d3.max(places, (each) => each[axis]) - d3.min(places, (each) => each[axis]);
    if (width < height) places = places.map(({id, x, y}) => ({id, x: y, y: x}));
    const fit = (axis, room) => Math.max(room - 2 * MARGIN, 1) / Math.max(span(axis), 1);
    const evenScale = Math.min(fit("x", width), fit("y", height), 2.5);
    const scaleFor = (axis, room, shift) => {
      const middle = d3.mean(d3.extent(places, (each) => each[axis]));
      const scale = Math.min(fit(axis, room), 1.6 * evenScale);
      return (place) => (room / 2 + (place[axis] - middle) * scale) * this.zoom.scale() + shift;
    };
    const x = scaleFor("x", width, this.zoom.translate()[0]);
    const y = scaleFor("y", height, this.zoom.translate()[1]);
    return new Map(places.map((place) => [place.id, [x(place), y(place)]]));
  }

  /** @param {Map<string, [number, number]>} at @param {number} radius Of a node.
   * @returns {Set<string>} The nodes whose names have room. */
  labelled(at, radius) {
    const rank = (node) => node.id === this.chosen ? 0 :
        node.isOwn || node.isGone || node.warnings.length > 0 ? 1 : 2;
    const taken = this.nodes.map(({id}) => ({x: at.get(id)[0], y: at.get(id)[1], half: radius}));
    for (const node of [...this.nodes].sort((a, b) => rank(a) - rank(b))) {
      const [x, y] = [at.get(node.id)[0], at.get(node.id)[1] - radius - LABEL.rise];
      const half = halfWidthOf(node);
      const collides = (other) =>
          Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < LABEL.height;
      if (rank(node) < 2 || !taken.some(collides)) taken.push({id: node.id, x, y, half});
    }
    return new Set(taken.map((each) => each.id));
  }

  /** @param {number} milliseconds How long nodes take to reach their places. */
  draw(milliseconds) {
    if (this.nodes.length === 0) return;
    const at = this.project();
    const moving = (selection) => milliseconds > 0 && !document.hidden ?
        selection.transition().duration(milliseconds) : selection.interrupt();
    const touches = (link, id) => link.from === id || link.to === id;
    const own = this.nodes[0].id;
    const relays = this.nodes.filter((node) => node.isRelay);
    const path = (link) => {
      const ends = link.forward > 0 ? [link.from, link.to] : [link.to, link.from];
      const [start, end] = ends.map((id) => at.get(id));
      return `M${start}L${d3.interpolate(start, end)(0.5)}L${end}`;
    };
    const links = this.linkLayer.selectAll("path").data(this.links, (link) => link.from + link.to);
    this.linkLayer.classed("crowded", this.links.length > 200 && this.chosen === null);
    links.exit().remove();
    links.enter().append("path").attr("d", path);
    links.attr("class", (link) => `link ${gradeOf(link)}`)
        .classed("relay", (link) => touches(link, own) && relays.some(({id}) => touches(link, id)))
        .classed("dimmed", (link) => this.chosen !== null && !touches(link, this.chosen));
    moving(links).attr("d", path);

    const near = new Set(this.links.filter((link) => touches(link, this.chosen))
                             .flatMap((link) => [link.from, link.to])).add(this.chosen);
    const {width, height} = this.element.getBoundingClientRect();
    const room = Math.sqrt(width * height / this.nodes.length) * this.zoom.scale();
    const radius = Math.max(4.5, Math.min(9, room / 10));
    const labelled = this.labelled(at, radius);
    const inward = (node) => {
      const [x, half] = [at.get(node.id)[0], halfWidthOf(node)];
      return x < 0 || x > width ? 0 : Math.max(half, Math.min(width - half, x)) - x;
    };
    const position = (node) => `translate(${at.get(node.id)})`;
    const nodes = this.nodeLayer.selectAll("g").data(this.nodes, (node) => node.id);
    nodes.exit().remove();
    const added = nodes.enter().append("g").attr("transform", position)
        .on("click", (node) => this.choose(node.id));
    for (const part of ["circle", "text", "title"]) added.append(part);
    nodes.attr("class", (node) => `node ${classesOf(node)}`)
        .classed("unlabelled", (node) => !labelled.has(node.id))
        .classed("dimmed", (node) => this.chosen !== null && !near.has(node.id));
    nodes.select("circle").attr("r", (node) => node.isOwn ? radius + 3 : radius);
    nodes.select("text").attr("x", inward).attr("y", (node) => -radius - (node.isOwn ? 7 : 4))
        .text((node) => shortened(node.label));
    nodes.select("title").text((node) => node.label);
    moving(nodes).attr("transform", position);
  }
}
