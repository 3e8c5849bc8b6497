// Shows the daemon's reports. Names and topics come from other machines, so they enter the page
// only through text().

import {Graph, classesOf} from "./graph.js";

/**
 * @typedef {import("./graph.js").GraphLink} GraphLink
 * @typedef {import("./graph.js").GraphNode & {version: string, heard: number}} ShownNode
 * @typedef {{source: string, topic: string, kind: string, node?: string, group?: string,
 *            port?: number, bytes_per_s: number, air_share: number}} TrafficRow
 * @typedef {{error?: string, status: any, nodes: any, neighbors: any, topology?: any,
 *            traffic: {traffic: TrafficRow[], rate_mbps: number}}} State
 */

const REFRESH_MS = 1000;
const PATIENCE_MS = 10000;
const MOST_TRAFFIC_ROWS = 6;
const KINDS = {
  tunnel: "IP", files: "Files", kept: "Kept messages", control: "Pings", hellos: "Hellos",
  mending: "Requests and adverts", notes: "Notes between neighbours", other: "Other",
};
/** The list of nodes shows these in its own way. */
const ABOUT_OTHERS = /^(out of reach:|reported by )/;

/** @type {State | null} */
let state = null;
/** @type {string | null} */
let chosen = null;
const graph = new Graph(document.querySelector("#graph"), choose);

/** @param {string | null} id */
function choose(id) {
  chosen = id === chosen ? null : id;
  if (state) show(state);
}

/** @param {number} seconds @returns {string} */
function timeInWords(seconds) {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86400)} days`;
}

/** @param {number} share @returns {string} */
function percent(share) {
  return `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;
}

/** @param {number} bytes A second. @returns {string} */
function bitRate(bytes) {
  return bytes < 125000 ? `${(bytes / 125).toFixed(bytes < 1250 ? 1 : 0)} kbit/s` :
                          `${(bytes / 125000).toFixed(1)} Mbit/s`;
}

/** @param {State} reports @returns {ShownNode[]} This node first. */
function nodesIn({status, nodes, neighbors, topology}) {
  const relays = new Set(neighbors.neighbors.filter((each) => each.relay).map((each) => each.node));
  const own = {...status, reachable: true,
               warnings: status.warnings.filter((line) => !ABOUT_OTHERS.test(line))};
  const listed = [own, ...nodes.nodes];
  // A node that is heard, but hears no one, has never been in the network.
  const deaf = neighbors.neighbors.filter((each) => each.state !== "two_way" &&
      !listed.some((known) => known.node === each.node) &&
      topology?.nodes.some((drawn) => drawn.node === each.node && !drawn.answered));
  listed.push(...deaf.map((each) => ({...each, reachable: true, version: "",
                                      warnings: ["it is heard, but does not hear this node"]})));
  const isShared = (name) => listed.filter((each) => each.name === name).length > 1;
  return listed.map((each) => ({
    id: each.node,
    label: isShared(each.name) ? `${each.name}#${each.node.slice(0, 4)}` : each.name,
    isOwn: each === own,
    isRelay: relays.has(each.node),
    isGone: !each.reachable,
    warnings: each.warnings,
    version: each.version,
    heard: each.last_heard_s,
  }));
}

/** @param {State} reports @param {ShownNode[]} nodes @returns {GraphLink[]} */
function linksIn({topology}, nodes) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const isDrawn = (link, id) => byId.has(id) && (link.one_way || !byId.get(id).isGone);
  return (topology?.links ?? [])
      .filter((link) => isDrawn(link, link.source) && isDrawn(link, link.target))
      .map((link) => ({from: link.source, to: link.target, forward: link.quality_forward,
                       reverse: link.quality_reverse}));
}

/** @param {string} text @param {"good" | "warn" | "bad"} grade */
function showVerdict(text, grade) {
  d3.select("#verdict").attr("class", `pill ${grade}`).text(text);
  document.title = `${text} · rldp`;
}

/** @param {ShownNode[]} nodes */
function showHeader(nodes) {
  const gone = nodes.filter((node) => node.isGone).length;
  if (gone > 0) showVerdict(`${gone} of ${nodes.length} nodes gone`, "bad");
  else if (nodes.length > 1) showVerdict(`All ${nodes.length} nodes in reach`, "good");
  else showVerdict("No other node is heard", "warn");
  const faulty = nodes.filter((node) => !node.isGone && node.warnings.length > 0).length;
  d3.select("#faults").property("hidden", faulty === 0).text(`${faulty} with a warning`);
  d3.select("#own-name").text(`at ${nodes[0].label}`);
}

/** @param {ShownNode[]} nodes */
function showNodes(nodes) {
  const rank = (node) => node.isGone ? 0 : node.warnings.length > 0 ? 1 : node.isOwn ? 2 : 3;
  const sorted = [...nodes].sort((a, b) =>
      rank(a) - rank(b) || a.label.localeCompare(b.label, "en", {numeric: true}));
  const rows = d3.select("#nodes").selectAll("li").data(sorted, (node) => node.id);
  rows.exit().remove();
  const added = rows.enter().append("li").on("click", (node) => choose(node.id));
  added.append("i");
  added.append("bdi").attr("class", "name");
  added.append("span").attr("class", "figure");
  added.append("span").attr("class", "warnings");
  rows.order().attr("class", classesOf).classed("chosen", (node) => node.id === chosen);
  rows.select("i").attr("class", (node) => `dot ${classesOf(node)}`);
  rows.select(".name").text((node) => node.label);
  rows.select(".figure").text((node) => node.isGone ? `gone, heard ${timeInWords(node.heard)} ago` :
      [node.isOwn && "this node", node.isRelay && "relay", node.version].filter(Boolean).join(" · "));
  rows.select(".warnings").text((node) => node.warnings.join("\n"));
}

/** @param {TrafficRow} row @returns {string} */
function useOf(row) {
  if (row.kind === "messages") return row.topic || "(no topic)";
  if (!row.group) return KINDS[row.kind] ?? row.kind;
  return row.port ? `${row.group} port ${row.port}` : row.group;
}

/** @param {State["traffic"]} report */
function showTraffic({traffic, rate_mbps: rate}) {
  const share = d3.sum(traffic, (row) => row.air_share);
  const bytes = d3.sum(traffic, (row) => row.bytes_per_s);
  d3.select("#air-total").property("hidden", false).classed("warn", rate > 0 && share > 0.6)
      .text(rate > 0 ? `Air ${percent(share)} in use` : `${bitRate(bytes)} on the air`);
  const rows = d3.select("#traffic").selectAll("li").data(traffic.slice(0, MOST_TRAFFIC_ROWS));
  rows.exit().remove();
  const added = rows.enter().append("li");
  const name = added.append("span").attr("class", "name");
  name.append("bdi").attr("class", "use");
  name.append("bdi").attr("class", "source");
  added.append("span").attr("class", "figure");
  added.append("span").attr("class", "bar");
  rows.classed("upkeep", (row) => !row.node);
  rows.select(".use").text(useOf);
  rows.select(".source").text((row) => row.node ? `from ${row.source}` : "");
  rows.select(".figure").text((row) =>
      bitRate(row.bytes_per_s) + (rate > 0 ? ` · ${percent(row.air_share)}` : ""));
  rows.select(".bar").style("width", (row) => `${Math.max(1, 100 * row.air_share / share)}%`);
}

/** @param {ShownNode[]} nodes @param {GraphLink[]} links */
function showDetail(nodes, links) {
  const labels = new Map(nodes.map((node) => [node.id, node.label]));
  const heardBy = links.flatMap((link) => link.from === chosen ? [[link.to, link.forward]] :
                                          link.to === chosen ? [[link.from, link.reverse]] : [])
      .sort((a, b) => b[1] - a[1]).map(([id, share]) => `${labels.get(id)} (${percent(share)})`);
  d3.select("#detail").property("hidden", chosen === null)
      .text(`${labels.get(chosen)} is heard by ${heardBy.join(", ") || "no one"}.`);
}

/** @param {State} reports */
function show(reports) {
  const nodes = nodesIn(reports);
  const links = linksIn(reports, nodes);
  if (!nodes.some((node) => node.id === chosen)) chosen = null;
  if (!document.body.classList.contains("stale")) showHeader(nodes);
  showNodes(nodes);
  showTraffic(reports.traffic);
  showDetail(nodes, links);
  graph.show(nodes, links, chosen);
}

async function refresh() {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), PATIENCE_MS);
  /** @type {State} */
  const next = await fetch("state.json", {signal: abort.signal}).then((reply) => reply.json())
      .catch(() => ({error: "rldpctl web does not answer"}));
  clearTimeout(timer);
  setTimeout(refresh, REFRESH_MS);
  document.body.classList.toggle("stale", "error" in next);
  if ("error" in next) return showVerdict(`Out of date: ${next.error}`, "bad");
  // While the air is too full to ask for the links, the last ones stay.
  state = {topology: state?.topology, ...next};
  show(state);
}

refresh();
