/* The tree, from the data that the server wrote. A box is [xmin, ymin, tmin, xmax, ymax, tmax]. */
/* exported data, root, nodes, AXES, TOTAL, NO_LABEL, VERDICTS, boxAround, verdictsOf, colourOf */
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const AXES = 3;
const TOTAL = 0;
const NO_LABEL = 1;

/* By letter. Where steps disagree about a node, the first of these gives its colour. */
const VERDICTS = {
    k: {colour: "kept", text: "kept", why: "The search went on to it."},
    i: {colour: "id", text: "pruned by id", why: "None of its trajectories is still in question."},
    t: {colour: "time", text: "pruned by time", why: "Too early or late to change the answer."},
    l: {colour: "label", text: "pruned by label", why: "It has none of the step's labels."},
    b: {colour: "box", text: "pruned by box", why: "It is outside the step's region or period."},
    "-": {colour: "unreached", text: "not reached", why: "The step gave up further up."},
};

function boxAround(boxes) {
    const union = (a, b) => a.map((value, i) => (i < AXES ? Math.min : Math.max)(value, b[i]));
    const present = boxes.filter(box => box !== null);

    return present.length > 0 ? present.reduce(union) : null;
}

/* The letters of one step, or of all if `step` is null. */
function verdictsOf(node, step) {
    const letters = node.verdicts.padEnd(data.steps.length, "-");

    return step === null ? letters : letters[step];
}

function colourOf(node, step) {
    const letters = verdictsOf(node, step);
    const letter = Object.keys(VERDICTS).find(key => letters.includes(key));

    return letter === undefined ? "plain" : VERDICTS[letter].colour;
}

/* A parent comes before its children. A node whose children were left out has none here. */
function readNodes() {
    const top = {block: data.nodes[0][0], parent: null, verdicts: "k".repeat(data.steps.length)};
    const byBlock = new Map([[top.block, top]]);

    data.nodes.forEach(([number, level, overlap, children], i) => {
        const parent = byBlock.get(number);
        const [lists, listsLeftOut] = data.invertedIndexes[i] || [];

        Object.assign(parent, {level, overlap, lists, listsLeftOut});
        parent.fill = children.length / data.maxChildren;
        parent.children = children.map(([block, box, verdicts, units, fill], slot) =>
            ({block, box, verdicts, units, fill, slot, parent, level: level - 1}));
        parent.children.forEach(child => byBlock.set(child.block, child));
    });
    return byBlock;
}

/* Above a node whose children were left out, the count is as old as that node's summary. */
function countUnits(node) {
    node.isExact = node.level === 0;
    if (node.children) {
        node.children.forEach(countUnits);
        node.units = node.children.reduce((sum, child) => sum + child.units, 0);
        node.isExact = node.children.every(child => child.isExact);
    }
}

const nodes = readNodes();
const root = nodes.get(data.nodes[0][0]);

root.box = boxAround(root.children.map(child => child.box));
countUnits(root);
