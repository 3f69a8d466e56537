/* The inspector in Chromium, against the SQL functions. Run by scripts/test-browser. */
"use strict";

const assert = require("assert/strict");
const {execFileSync} = require("child_process");
const fs = require("fs");
const {after, before, describe, it} = require("node:test");
const Chromium = require("./chromium.js");

const [profile, results] = process.argv.slice(2);
const STEPS = `irwi_step(place('university'), '[2024-05-06 08:00, 2024-05-06 14:00)', '{walk}'),
    irwi_step(labels => '{tram}'), irwi_step(place('harbour'), labels => '{walk}')`;
const browser = new Chromium(profile);

function sql(query) {
    return execFileSync("psql", ["-XAtq", "-c", query], {encoding: "utf8", maxBuffer: 1e8}).trim();
}

const rows = query => sql(query).split("\n");
const text = async selector => (await browser.texts(selector)).join("\n");
const here = () => text("#path > :last-child");
const column = (table, number) => browser.texts(`#${table} td:nth-child(${number})`);

/* Every page must be small, load nothing else and cause no error. */
function inspecting(name, title, call, check) {
    it(title, {timeout: 300000}, async () => {
        const file = `${results}/${name}.html`;

        fs.writeFileSync(file, sql(`SELECT irwi_inspect_html(${call})`));
        assert.ok(fs.statSync(file).size < 10e6);
        await browser.open(file);
        await browser.screenshot(`${results}/${name}.png`);
        await check();
        assert.deepEqual(browser.problems, []);
        assert.equal(browser.requests.length, 1);
    });
}

async function goToBottom() {
    while ((await column("children", 1)).length > 0)
        await browser.click("#children a");
}

describe("the inspector", () => {
    before(() => browser.start());
    after(() => browser.stop());

    inspecting("city", "goes down by a click, and up again", "'city'", async () => {
        const children = await column("children", 1);

        await browser.click("#xy");

        const child = await here();

        assert.ok(children.includes(child));
        assert.deepEqual((await column("children", 1)).map(name => name.split(" ")[1]).sort(),
            rows(`SELECT node FROM irwi_nodes('city') WHERE parent = ${child.slice(5)}`).sort());
        await goToBottom();
        assert.match(await here(), /^leaf/);
        await browser.click("#path a:nth-child(2)");
        assert.equal(await here(), child);
        await browser.click("#up");
        assert.equal(await here(), "root");
        assert.deepEqual((await column("postings", 3)).map(count => count.replace(/,/g, "")),
            rows("SELECT count FROM irwi_postings('city', 1)"));
    });

    inspecting("query", "tells why nodes were pruned", `'city', ${STEPS}`, async () => {
        const trace = `irwi_trace('city', ${STEPS}) JOIN irwi_nodes('city') USING (node)`;
        const parent = sql(`SELECT parent FROM ${trace} WHERE step = 2 AND level = 0
            GROUP BY 1 ORDER BY count(DISTINCT verdict) DESC, 1 LIMIT 1`);

        await browser.click("#steps label:nth-child(3) input");
        await browser.call(block => location.assign(`#${block}`), parent);

        const verdicts = await column("children", 4);

        assert.ok(new Set(verdicts).size > 1);
        assert.deepEqual(
            (await column("children", 1)).map((name, i) => `${name} ${verdicts[i].trim()}`).sort(),
            rows(`SELECT format('leaf %s %s', node, replace('pruned by ' || verdict,
                'pruned by kept', 'kept')) FROM ${trace}
                WHERE step = 2 AND parent = ${parent}`).sort());
        await browser.click("summary");
        assert.deepEqual(await column("tallies", 3),
            rows(`SELECT pages_read FROM irwi_explain('city', ${STEPS})`));
        await browser.screenshot(`${results}/query-below.png`);
    });

    inspecting("flat", "shows all of 10,000 leaves", `'flat', ${STEPS}`, async () => {
        const leaves = Number(sql("SELECT leaf_bytes / 8192 FROM irwi_stats('flat')"));

        assert.ok(leaves >= 10000);
        assert.ok((await text("#facts")).includes(` ${leaves.toLocaleString("en")} leaves `));
        assert.doesNotMatch(await text("#omissions li"), /Everything below/);
    });

    inspecting("tall", "says which nodes it left out", `'tall', ${STEPS}`, async () => {
        assert.match(await text("#omissions li"), /Everything below [\d,]+ nodes/);
        assert.match(await text("#omissions li"), /The inverted indexes of [\d,]+ nodes/);
        await goToBottom();
        assert.match(await text("#children"), /left out|A leaf/);
    });

    inspecting("labels", "puts a step's label before 100,000 others",
        "'many_labels', irwi_step(labels => ARRAY[99999 || repeat('<', 120)])", async () => {
            const [, left] = (await text("#postings-note")).match(/^([\d,]+) more labels left out/);

            assert.ok(Number(left.replace(/,/g, "")) > 10000);
            assert.match(await text("#omissions li"), /Some labels.*\nThe text of [\d,]+ labels/);
            await browser.click("#filter");
            await browser.send("Input.insertText", {text: "99999<"});
            assert.deepEqual(await column("postings", 1), [`99999${"<".repeat(95)}\u2026`]);
        });

    inspecting("markup", "keeps markup as text",
        "'\"<b>markup\"', irwi_step(labels => '{</script><i>}')", async () => {
            assert.deepEqual((await browser.texts("#postings bdi")).sort(),
                rows("SELECT label FROM odd WHERE id = 1 AND label IS NOT NULL").sort());
            assert.match(await text("#steps code"), /<\/script><i>/);
            assert.match(await text("title"), /^<b>markup/);
            assert.deepEqual(await browser.texts("img, b, code i"), []);
        });

    inspecting("far", "draws extreme boxes, and Bloom filters", "'far', irwi_step()", async () => {
        assert.match(await text("#about"), /far future/);
        assert.match((await column("postings", 4))[0], /^\d+ of \d+ bits$/);
    });

    inspecting("empty", "shows an empty index", "'empty'", async () => {
        await browser.click("#xy");
        assert.match(await text("#about"), /0 units.*no segments/);
    });

    inspecting("buffered", "mentions the insert buffer", "'buffered', irwi_step()", async () => {
        assert.match(await text("#omissions li"), /insert buffer's 1 page/);
    });
});
