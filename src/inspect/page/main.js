/* Moving through the tree. The address's fragment names the node, so Back and Forward work. */
/* global data, root, nodes, NO_LABEL, VERDICTS, boxAround, colourOf, verdictsOf, byId, element,
   counted, percent, sizeText, nodeName, nodeLink, unitsText, boxText, verdictBadge, Plot,
   showChildren, showPostings, showTallies */
"use strict";

const plots = [new Plot(byId("xy"), 0, 1), new Plot(byId("tx"), 2, 0), new Plot(byId("ty"), 2, 1)];
let current = root;
let chosenStep = null; /* null for all */

function goTo(node) {
    if (node)
        location.hash = node.block;
}

function point(node) {
    plots.forEach(plot => plot.highlight(node && node.box));
    byId("pointed").textContent =
        node ? `${nodeName(node)}: ${unitsText(node)}` : "Click a box to go down.";
    byId("children").querySelectorAll("tbody tr").forEach((row, slot) =>
        row.classList.toggle("pointed", node !== null && node.slot === slot));
}

/* What the search kept comes last, to be drawn on top. */
function shapes(list) {
    return list.filter(node => node.box !== null)
        .map(node => ({node, box: node.box, colour: colourOf(node, chosenStep)}))
        .sort((a, b) => (a.colour === "kept") - (b.colour === "kept"));
}

function draw() {
    const children = current.children || [current];
    const below = byId("grandchildren").checked ? children.flatMap(c => c.children || []) : [];
    const scene = {
        frame: boxAround(children.map(child => child.box)),
        children: shapes(children),
        grandchildren: shapes(below),
        steps: data.steps.map(({box}, i) => ({box, number: i + 1}))
            .filter(({box}, i) => box !== null && (chosenStep === null || chosenStep === i)),
    };

    plots.forEach(plot => plot.draw(scene));
}

function describe(node) {
    const verdicts = node === root ? [] : new Set(verdictsOf(node, chosenStep));

    return [`Level ${node.level}`, unitsText(node),
        node.children && counted(node.children.length, "child", "children"),
        node.fill !== undefined && `${percent(node.fill)} full`,
        typeof node.overlap === "number" && `overlap d = ${node.overlap}`,
        [...verdicts].map(letter => VERDICTS[letter].text).join(", "),
        boxText(node.box)].filter(Boolean).join(" \u00b7 ");
}

function show() {
    const path = [];

    current = nodes.get(Number(location.hash.slice(1))) || root;
    for (let node = current.parent; node !== null; node = node.parent)
        path.unshift(nodeLink(node));
    byId("path").replaceChildren(...path, element("span", {}, nodeName(current)));
    byId("up").disabled = current === root;
    byId("about").textContent = describe(current);
    showChildren(current, chosenStep, point);
    showPostings(current);
    draw();
    point(null);
}

function stepChoice(step, ...contents) {
    const onchange = () => {
        chosenStep = step;
        show();
    };

    return element("label", {},
        element("input", {type: "radio", name: "step", checked: step === null, onchange}), " ",
        ...contents);
}

function showQuery() {
    const pages = data.tallies.reduce((sum, [, , read]) => sum + read, 0);
    const bounds = element("span", {className: "verdict"}, "a step's bounding box");

    byId("query").hidden = false;
    byId("steps").append(stepChoice(null, `All steps: ${counted(pages, "page")} read`),
        ...data.steps.map(({text}, i) =>
            stepChoice(i, `Step ${i + 1}`, element("code", {}, text))));
    bounds.style.setProperty("--colour", "var(--step)");
    byId("legend").append(...Object.keys(VERDICTS).map(letter => verdictBadge(letter)), bounds);
    byId("tallies").parentElement.addEventListener("toggle", showTallies, {once: true});
}

function omissions() {
    const inner = [...nodes.values()].filter(node => node.level > 0);
    const closed = inner.filter(node => !node.children).length;
    const unlisted = inner.filter(node => node.children && !node.lists).length;
    const cut = inner.filter(node => node.listsLeftOut > 0).length;
    const unnamed = new Set(inner.flatMap(node => (node.lists || []).map(([label]) => label))
        .filter(label => label > NO_LABEL && !(label in data.names))).size;

    return ["The units inside the leaves, and all but the start of a long id set, label or step.",
        closed > 0 && `Everything below ${counted(closed, "node")}, to keep the page small.`,
        unlisted > 0 && `The inverted indexes of ${counted(unlisted, "node")}.`,
        cut > 0 && `Some labels in the inverted indexes of ${counted(cut, "node")}.`,
        unnamed > 0 && `The text of ${counted(unnamed, "label")}, shown by number instead.`,
        data.hasAllVerdicts === false &&
            "The search's verdicts on some of the lowest nodes, which show as not reached.",
        data.bufferPages > 0 &&
            `The insert buffer's ${counted(data.bufferPages, "page")}. irwi_flush() empties it.`,
    ].filter(Boolean);
}

function showIndex() {
    const leaves = [...nodes.values()].filter(node => node.level === 0).length;

    document.title = `${data.name} \u00b7 irwi inspector`;
    byId("name").textContent = data.name;
    byId("facts").textContent = [unitsText(root), counted(data.labels, "label"),
        counted(root.level + 1, "level"),
        counted(leaves, "leaf", "leaves") + (root.isExact ? "" : " shown"),
        sizeText(data.bytes)].join(" \u00b7 ");
    byId("omissions").append(...omissions().map(text => element("li", {}, text)));
}

for (const plot of plots) {
    plot.canvas.onclick = event => goTo(plot.targetAt(event));
    plot.canvas.onmouseleave = () => point(null);
    plot.canvas.onmousemove = event => {
        const target = plot.targetAt(event);

        plot.canvas.style.cursor = target && target !== current ? "pointer" : "";
        point(target);
    };
}
byId("up").onclick = () => goTo(current.parent);
byId("grandchildren").onchange = draw;
byId("filter").oninput = () => showPostings(current);
addEventListener("keydown", event => {
    if (event.key === "Escape" && event.target !== byId("filter"))
        goTo(current.parent);
});
addEventListener("hashchange", show);
addEventListener("resize", draw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);

showIndex();
if (data.steps.length > 0)
    showQuery();
show();
