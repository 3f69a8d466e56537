/* A view of boxes along two of the three axes. */
/* global AXES, timeText */
/* exported Plot */
"use strict";

const TIME = 2;
const MARGIN = {left: 66, right: 8, top: 6, bottom: 22};
const SECOND = 1e6;
const DAY = 86400 * SECOND;
const TIME_STRIDES = [1, 5, 15, 60, 300, 900, 3600, 10800, 21600, 43200].map(s => s * SECOND);

/* The least of 1, 2, 5, 10, 20... times a power of ten that is at least `least`. */
function roundStride(least) {
    const power = 10 ** Math.floor(Math.log10(least));

    return [1, 2, 5, 10].map(factor => factor * power).find(stride => stride >= least) || least;
}

function timeTick(value, stride) {
    const [day, time] = timeText(value).split(" ");

    if (stride >= DAY || value % DAY === 0)
        return day;
    return stride < 60 * SECOND ? time : time.slice(0, 5);
}

/* At most `count` round values between two others, each with its text. */
function ticks(axis, low, high, count) {
    const least = (high - low) / count;
    const stride = axis !== TIME ? roundStride(least)
        : TIME_STRIDES.find(s => s >= least) || roundStride(least / DAY) * DAY;
    const values = Array.from({length: count}, (_, i) => (Math.ceil(low / stride) + i) * stride);
    const text = value => (Math.abs(value) < 1e8 ? String(Number(value.toPrecision(8)))
        : value.toExponential(2));

    return values.filter(value => value <= high)
        .map(value => [value, axis === TIME ? timeTick(value, stride) : text(value)]);
}

/* The box's extent along an axis, with a border. A flat box gets some extent. */
function paddedRange(box, axis) {
    const [low, high] = [box[axis], box[axis + AXES]];
    const least = axis === TIME ? Math.max(SECOND, Math.abs(low) * 1e-12) : Math.abs(low) * 1e-6;
    const border = Math.max((high - low) * 0.03, least) || 1;

    return [low - border, high + border];
}

class Plot {
    constructor(canvas, across, up) {
        Object.assign(this, {canvas, across, up});
        this.context = canvas.getContext("2d", {willReadFrequently: true});
        this.targets = [];
    }

    x(value) {
        const [low, high] = this.ranges[0];

        return MARGIN.left + this.width * (value - low) / (high - low);
    }

    y(value) {
        const [low, high] = this.ranges[1];

        return MARGIN.top + this.height * (high - value) / (high - low);
    }

    /* In pixels, cut off just outside the view, and large enough to see. */
    rectangle(box) {
        const cut = (pixel, size) => Math.max(-9, Math.min(pixel, size + 99));
        const left = cut(this.x(box[this.across]), this.width);
        const top = cut(this.y(box[this.up + AXES]), this.height);

        return [left, top, Math.max(cut(this.x(box[this.across + AXES]), this.width) - left, 2),
            Math.max(cut(this.y(box[this.up]), this.height) - top, 2)];
    }

    colour(name) {
        return this.style.getPropertyValue(`--${name}`);
    }

    drawAxes() {
        const {context, width, height} = this;
        const tickAcross = ticks(this.across, ...this.ranges[0], Math.ceil(width / 90));
        const tickUp = ticks(this.up, ...this.ranges[1], Math.ceil(height / 40));

        context.fillStyle = this.colour("rule");
        tickAcross.forEach(([value]) => context.fillRect(this.x(value), MARGIN.top, 1, height));
        tickUp.forEach(([value]) => context.fillRect(MARGIN.left, this.y(value), width, 1));
        context.fillStyle = this.colour("quiet");
        context.font = "11px system-ui, sans-serif";
        context.textAlign = "center";
        tickAcross.filter(([value]) => this.x(value) < MARGIN.left + width - 45)
            .forEach(([value, text]) => context.fillText(text, this.x(value), height + 21));
        context.textAlign = "right";
        tickUp.forEach(([value, text]) =>
            context.fillText(text, MARGIN.left - 5, this.y(value) + 4, MARGIN.left - 16));
        context.font = "italic bold 13px system-ui, sans-serif";
        context.fillText("xyt"[this.across], MARGIN.left + width, height + 22);
        context.fillText("xyt"[this.up], 9, MARGIN.top + height / 2);
    }

    drawBox(box, colour, {fill, stroke, width = 1, dash = []}) {
        const context = this.context;
        const rectangle = this.rectangle(box);

        context.fillStyle = context.strokeStyle = this.colour(colour);
        context.globalAlpha = fill;
        if (fill > 0)
            context.fillRect(...rectangle);
        context.globalAlpha = stroke;
        context.lineWidth = width;
        context.setLineDash(dash);
        context.strokeRect(...rectangle);
        context.globalAlpha = 1;
    }

    /* The more boxes there are, the fainter each must be. Those that were pruned step back. */
    drawLayer(shapes, {fill, stroke, width}) {
        const crowding = Math.min(1, 30 / Math.sqrt(shapes.length));

        for (const {box, colour} of shapes)
            this.drawBox(box, colour, colour === "kept" || colour === "plain"
                ? {fill, stroke: stroke * Math.sqrt(crowding), width}
                : {fill: 0, stroke: 0.5 * stroke * crowding, width: Math.min(width, 1)});
    }

    /* A step that restricts neither axis would only frame the view. */
    drawStep({box, number}) {
        const [left, top, width, height] = this.rectangle(box);

        if (left < 0 && top < 0 && width > this.width + 99 && height > this.height + 99)
            return;
        this.drawBox(box, "step", {fill: 0, stroke: 1, width: 2, dash: [6, 3]});
        if (left + width < MARGIN.left || top + height < MARGIN.top)
            return;
        this.context.textAlign = "left";
        this.context.font = "bold 13px system-ui, sans-serif";
        this.context.fillText(number, Math.max(left, MARGIN.left) + 4,
            Math.max(top, MARGIN.top) + 14);
    }

    /* Takes the box to fill the view with, and lists of {box, colour}, the last on top. */
    draw({frame, children, grandchildren, steps}) {
        const {canvas, context} = this;

        canvas.width = Math.max(canvas.clientWidth * devicePixelRatio, 1);
        canvas.height = Math.max(canvas.clientHeight * devicePixelRatio, 1);
        this.width = Math.max(canvas.clientWidth - MARGIN.left - MARGIN.right, 1);
        this.height = Math.max(canvas.clientHeight - MARGIN.top - MARGIN.bottom, 1);
        this.style = getComputedStyle(canvas);
        this.targets = children;
        this.image = null;
        if (frame === null)
            return;
        this.ranges = [paddedRange(frame, this.across), paddedRange(frame, this.up)];
        context.scale(devicePixelRatio, devicePixelRatio);
        this.drawAxes();
        context.rect(MARGIN.left, MARGIN.top, this.width, this.height);
        context.clip();

        this.drawLayer(grandchildren, {fill: 0, stroke: 0.5, width: 0.7});
        this.drawLayer(children, {fill: 0.4 / (children.length + 4), stroke: 1, width: 1.5});
        steps.forEach(step => this.drawStep(step));
        this.image = context.getImageData(0, 0, canvas.width, canvas.height);
    }

    /* Starts from the saved picture, so that pointing never draws all boxes again. */
    highlight(box) {
        if (this.image === null)
            return;
        this.context.putImageData(this.image, 0, 0);
        if (box)
            this.drawBox(box, "ink", {fill: 0.12, stroke: 1, width: 2});
    }

    /* The smallest child under the pointer, so that none hides another. */
    targetAt({offsetX, offsetY}) {
        let [best, least] = [null, Infinity];

        for (const target of this.targets) {
            const [left, top, width, height] = this.rectangle(target.box);

            if (offsetX >= left - 2 && offsetX <= left + width + 2 && offsetY >= top - 2 &&
                offsetY <= top + height + 2 && width * height < least)
                [best, least] = [target.node, width * height];
        }
        return best;
    }
}
