/* The tables: a node's children, its inverted index, and the search's tallies. */
/* global data, TOTAL, NO_LABEL, byId, element, counted, percent, nodeName, nodeLink, boxText,
   verdictBadges */
/* exported showChildren, showPostings, showTallies */
"use strict";

const ROWS_AT_ONCE = 300;

/* A row is a list of cells, and a cell a number, a string, an element or a list of those. */
function table(headings, rows) {
    const kind = cell => ({className: typeof cell === "number" ? "number" : ""});
    const contents = cell => (typeof cell === "number" ? [cell.toLocaleString("en")] : [cell]);
    const line = cells => element("tr", {}, ...cells.map(cell =>
        element("td", kind(cell), ...contents(cell).flat())));
    const head = headings.map((text, i) => element("th", kind((rows[0] || [])[i]), text));

    return element("table", {}, element("thead", {}, element("tr", {}, ...head)),
        element("tbody", {}, ...rows.map(line)));
}

function showChildren(node, step, point) {
    if (!node.children) {
        byId("children").textContent = node.level === 0
            ? "A leaf holds units, which this page does not list."
            : "This node's children were left out. irwi_nodes() lists them.";
        return;
    }

    const made = table(["child", "units", "fill", data.steps.length > 0 ? "steps" : "box"],
        node.children.map(child => [nodeLink(child), child.units,
            child.fill === undefined ? "" : percent(child.fill),
            data.steps.length > 0 ? verdictBadges(child, step) : boxText(child.box)]));

    [...made.tBodies[0].rows].forEach((row, slot) => {
        row.onmouseenter = () => point(node.children[slot]);
        row.onmouseleave = () => point(null);
    });
    byId("children").replaceChildren(made);
}

function labelText(label) {
    const made = {[TOTAL]: "Total", [NO_LABEL]: "NULL"}[label];

    return made || (label in data.names ? data.names[label] : `label no. ${label}`);
}

/* Italics tell the page's own words from a label that reads the same. */
function labelCell(label) {
    return element(label in data.names ? "bdi" : "i", {}, labelText(label));
}

const SHOWN_INTERVALS = 4; // MAX_ID_INTERVALS in html_postings.c

function idsCell(intervals, count) {
    if (intervals === undefined)
        return element("i", {className: "quiet"}, "as Total");
    if (data.bloomBits > 0)
        return `${count} of ${data.bloomBits} bits`;

    const more = count - SHOWN_INTERVALS;

    return more > 0 ? `${intervals} \u2026 ${more} more` : intervals;
}

function postingsNote(owner) {
    const call = `irwi_postings(index, ${owner.block})`;

    if (!owner.lists)
        return `This inverted index was left out. ${call} lists it.`;
    if (owner.listsLeftOut > 0)
        return `${counted(owner.listsLeftOut, "more label")} left out. ${call} lists all.`;
    return "";
}

/* A node without children here is shown by the postings that its parent has for it. */
function showPostings(node, rowCount = ROWS_AT_ONCE) {
    const owner = node.children ? node : node.parent;
    const sought = byId("filter").value.toLowerCase();
    const postings = (owner.lists || [])
        .filter(([label]) => labelText(label).toLowerCase().includes(sought))
        .flatMap(([label, ...list]) => list.map(posting => [label, ...posting]))
        .filter(([, slot]) => owner === node || slot === node.slot);
    const rows = postings.slice(0, rowCount).map(([label, slot, count, ...ids]) =>
        [labelCell(label), nodeLink(owner.children[slot]), count, idsCell(...ids)]);
    const more = element("button", {onclick: () => showPostings(node, 2 * rowCount)},
        `Show more of the ${counted(postings.length, "posting")}`);

    byId("postings-title").textContent =
        owner === node ? "Inverted index" : `Its postings in ${nodeName(owner)}`;
    byId("postings").replaceChildren(table(["label", "child", "count", "id set"], rows),
        postings.length > rowCount ? more : "");
    byId("postings-note").textContent = postingsNote(owner);
}

function showTallies() {
    byId("tallies").replaceChildren(table(["level", "step", "pages read", "entries kept",
        "pruned by box", "by label", "by time", "by id"], data.tallies));
}
