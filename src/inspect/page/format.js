/* Words, numbers and elements. Text enters the page only as text nodes, never as markup. */
/* global data, AXES, VERDICTS, verdictsOf */
/* exported byId, element, counted, percent, sizeText, timeText, nodeName, nodeLink, unitsText,
   boxText, verdictBadge, verdictBadges */
"use strict";

const POSTGRES_EPOCH = Date.UTC(2000, 0, 1);

function byId(id) {
    return document.getElementById(id);
}

function element(tag, properties, ...contents) {
    const made = Object.assign(document.createElement(tag), properties);

    made.append(...contents);
    return made;
}

function counted(count, one, many = `${one}s`) {
    return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

function percent(share) {
    return `${Math.round(share * 100)}%`;
}

function sizeText(bytes) {
    return bytes < 2 ** 20 ? `${bytes / 2 ** 10} kB` : `${(bytes / 2 ** 20).toFixed(1)} MB`;
}

/* In UTC. PostgreSQL's times reach further than JavaScript's. */
function timeText(microseconds) {
    const date = new Date(POSTGRES_EPOCH + microseconds / 1000);

    return isNaN(date) ? "far future" : date.toISOString().replace("T", " ").slice(0, -5);
}

function nodeName(node) {
    return node.parent === null ? "root" : `${node.level === 0 ? "leaf" : "node"} ${node.block}`;
}

function nodeLink(node) {
    return element("a", {href: `#${node.block}`}, nodeName(node));
}

function unitsText(node) {
    return (node.isExact ? "" : "about ") + counted(node.units, "unit");
}

function boxText(box) {
    if (box === null)
        return "no segments";
    return `x ${box[0]} to ${box[AXES]}, y ${box[1]} to ${box[AXES + 1]}, ` +
        `${timeText(box[2])} to ${timeText(box[AXES + 2])} UTC`;
}

function verdictBadge(letter, prefix = "") {
    const {colour, text, why} = VERDICTS[letter];
    const badge = element("span", {className: "verdict", title: why}, prefix + text);

    badge.style.setProperty("--colour", `var(--${colour})`);
    return badge;
}

/* One badge for each verdict, with the numbers of the steps that gave it. */
function verdictBadges(node, step) {
    const letters = [...verdictsOf(node, step)];
    const isNumbered = step === null && data.steps.length > 1;
    const numbers = letter => letters.flatMap((own, i) => (own === letter ? [i + 1] : []));

    return [...new Set(letters)].flatMap(letter =>
        [verdictBadge(letter, isNumbered ? `${numbers(letter).join(",")}: ` : ""), " "]);
}
