/* One tab of a headless Chromium, driven over its DevTools pipe. */
"use strict";

const {spawn} = require("child_process");
const {EventEmitter, once} = require("events");
const fs = require("fs");
const {pathToFileURL} = require("url");

const FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe"];

class Chromium extends EventEmitter {
    constructor(profile) {
        super();
        this.sent = 0;
        this.requests = [];
        this.problems = [];
        this.process = spawn(process.env.CHROMIUM || "chromium",
            [...FLAGS, `--user-data-dir=${profile}`,
                ...(process.getuid() === 0 ? ["--no-sandbox"] : [])],
            {stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"]});

        let pending = "";

        this.process.stdio[4].setEncoding("utf8").on("data", chunk => {
            const messages = (pending + chunk).split("\0");

            pending = messages.pop();
            for (const message of messages.map(text => JSON.parse(text)))
                this.emit(message.method || `reply ${message.id}`, message.params || message);
        });
        this.on("Network.requestWillBeSent", ({request}) => this.requests.push(request.url));
        for (const event of ["Runtime.exceptionThrown", "Log.entryAdded"])
            this.on(event, details => this.problems.push(JSON.stringify(details)));
    }

    async send(method, params = {}) {
        const id = ++this.sent;

        this.process.stdio[3].write(
            `${JSON.stringify({id, method, params, sessionId: this.sessionId})}\0`);

        const [{result, error}] = await once(this, `reply ${id}`);

        if (error)
            throw new Error(`${method}: ${error.message}`);
        return result;
    }

    async start() {
        const {targetId} = await this.send("Target.createTarget", {url: "about:blank"});

        this.sessionId =
            (await this.send("Target.attachToTarget", {targetId, flatten: true})).sessionId;
        for (const domain of ["Page", "Runtime", "Network", "Log"])
            await this.send(`${domain}.enable`);
        await this.send("Emulation.setDeviceMetricsOverride",
            {width: 1360, height: 1380, deviceScaleFactor: 1, mobile: false});
    }

    async open(file) {
        this.requests = [];
        this.problems = [];
        await Promise.all([once(this, "Page.loadEventFired"),
            this.send("Page.navigate", {url: pathToFileURL(file).href})]);
    }

    /* Calls a function in the page, once what earlier input set off has been drawn. */
    async call(action, ...values) {
        const {result, exceptionDetails} = await this.send("Runtime.evaluate", {
            expression: `new Promise(go => requestAnimationFrame(() => setTimeout(go)))
                .then(() => (${action})(...${JSON.stringify(values)}))`,
            awaitPromise: true,
            returnByValue: true,
        });

        if (exceptionDetails)
            throw new Error(result.description);
        return result.value;
    }

    texts(selector) {
        return this.call(s => [...document.querySelectorAll(s)].map(e => e.textContent), selector);
    }

    /* With the mouse, in the element's middle. */
    async click(selector) {
        const [x, y] = await this.call(s => {
            document.querySelector(s).scrollIntoView({block: "nearest"});

            const {left, top, width, height} = document.querySelector(s).getBoundingClientRect();

            return [left + width / 2, top + height / 2];
        }, selector);
        const click = {x, y, button: "left", clickCount: 1};

        for (const type of ["mousePressed", "mouseReleased"])
            await this.send("Input.dispatchMouseEvent", {type, ...click});
    }

    async screenshot(file) {
        fs.writeFileSync(file, (await this.send("Page.captureScreenshot")).data, "base64");
    }

    async stop() {
        this.process.kill();
        await once(this.process, "exit");
    }
}

module.exports = Chromium;
