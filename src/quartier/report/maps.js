// Draws the maps of a town on canvases. Lengths are metres east and north of the town's south-west corner.
(async () => {
  const bytes = Uint8Array.from(atob(document.getElementById("map-data").textContent), sign => sign.charCodeAt(0));
  const town = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  const {layers} = town, numbers = new Intl.NumberFormat(document.documentElement.lang);
  const views = town.boxes.map(box => ({box})), DOT = 2, TURNS = 16;

  function unpack(layer) {
    let x = 0, y = 0, path = 0, at = 0;
    layer.xy = new Float32Array(layer.steps.length);
    layer.shapes = layer.paths.map(count => {
      const shape = {first: path, count, at, west: Infinity, south: Infinity, east: -Infinity, north: -Infinity};
      shape.isArea = layer.points[path] < 0;
      for (; path < shape.first + count; path++) {
        for (let left = Math.abs(layer.points[path]); left > 0; left--) {
          layer.xy[at] = x += layer.steps[at++] * town.step;
          layer.xy[at] = y += layer.steps[at++] * town.step;
          shape.west = Math.min(shape.west, x), shape.east = Math.max(shape.east, x);
          shape.south = Math.min(shape.south, y), shape.north = Math.max(shape.north, y);
        }
      }
      return shape;
    });
  }

  // `view.span` is the width that a map shows, so that maps of any size show the same.
  function frame({canvas, view}) {
    const width = canvas.clientWidth, height = canvas.clientHeight, scale = width / view.span;
    return {width, height, scale, west: view.x - view.span / 2, north: view.y + height / scale / 2};
  }

  function trace(pen, layer, shape, {scale, west, north}) {
    for (let path = shape.first, at = shape.at; path < shape.first + shape.count; path++) {
      const count = layer.points[path], start = at;
      const to = (method, n) => pen[method]((layer.xy[n] - west) * scale, (north - layer.xy[n + 1]) * scale);
      for (; at < start + 2 * Math.abs(count); at += 2) to(at === start ? "moveTo" : "lineTo", at);
      if (count < 0) to("lineTo", start);
    }
  }

  // `styleOf` gives a shape's `fill`, `stroke`, `width`, `dash` and `rank`, or nothing. Higher ranks lie on top.
  function paint(pen, box, layer, styleOf) {
    const {scale, west, north} = box, east = west + box.width / scale, south = north - box.height / scale;
    const groups = new Map();
    layer?.shapes.forEach((shape, n) => {
      if (shape.east < west || shape.west > east || shape.north < south || shape.south > north) return;
      const style = styleOf(n, shape);
      if (style) groups.has(style) ? groups.get(style).push(shape) : groups.set(style, [shape]);
    });
    // Styles of one rank take turns, since the last one drawn would hide the others where dots overlap.
    const turns = [...groups].flatMap(([style, shapes]) => Array.from({length: TURNS}, (_, turn) => (
      {style, turn, shapes: shapes.filter((_, n) => n % TURNS === turn)})));
    for (const {style, shapes} of turns.sort((a, b) => (a.style.rank ?? 0) - (b.style.rank ?? 0) || a.turn - b.turn)) {
      Object.assign(pen, {fillStyle: style.fill, strokeStyle: style.stroke, lineWidth: style.width ?? 1});
      pen.setLineDash(style.dash ?? []);
      const dot = style.dot ?? DOT;
      // A canvas is slow on very long paths, and on very many short ones.
      for (let start = 0; start < shapes.length; start += 50) {
        pen.beginPath();
        for (const shape of shapes.slice(start, start + 50)) {
          if (style.fill && Math.max(shape.east - shape.west, shape.north - shape.south) * scale < 1.5 * dot) {
            const x = ((shape.west + shape.east) / 2 - west) * scale, y = (north - (shape.south + shape.north) / 2) * scale;
            pen.fillRect(x - dot / 2, y - dot / 2, dot, dot);
          } else trace(pen, layer, shape, box);
        }
        if (style.fill) pen.fill();
        if (style.stroke) pen.stroke();
      }
    }
  }

  function label(pen, {width, scale, west, north}) {
    Object.assign(pen, {font: "600 11px system-ui, sans-serif", textAlign: "center", lineWidth: 3});
    Object.assign(pen, {fillStyle: "#202124", strokeStyle: "#fffd"});
    pen.setLineDash([]);
    const taken = [];
    layers.zones?.labels?.forEach(([east, up, text], n) => {
      const x = (east - west) * scale, y = (north - up) * scale, half = pen.measureText(text).width / 2 + 3;
      const shape = layers.zones.shapes[n];
      if ((shape.east - shape.west) * scale < half || x < 0 || y < 0 || x > width) return;
      if (taken.some(other => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 15)) return;
      taken.push({x, y, half});
      pen.strokeText(text, x, y + 4);
      pen.fillText(text, x, y + 4);
    });
  }

  function draw(map) {
    const {canvas, layer: name} = map, box = frame(map), pen = canvas.getContext("2d");
    const sharpness = Math.max(devicePixelRatio, 1.5), near = Math.min(Math.max(box.scale * 4, 0.5), 2);
    canvas.width = box.width * sharpness, canvas.height = box.height * sharpness;
    pen.scale(sharpness, sharpness);
    pen.lineJoin = "round";
    pen.fillStyle = layers.area ? "#eef0f2" : "#fff";
    pen.fillRect(0, 0, box.width, box.height);
    const all = (layer, style) => paint(pen, box, layers[layer], () => style);
    const {colours, codes} = map.themes[map.select?.selectedIndex ?? 0];
    const styles = colours.map((colour, code) => ({
      zones: {fill: colour, stroke: "#fff", width: 1.5},
      heat_density: {fill: colour, dot: Math.max(100 * box.scale, DOT)},
      streets: code < colours.length - 2
        ? {stroke: colour, width: (1.6 + 0.3 * code) * Math.max(near, 0.8), rank: code + 1}
        : {stroke: colour, width: near},
      network: {stroke: colour, width: (1.2 + 0.6 * code) * Math.max(near, 0.8), rank: code},
      buildings: {fill: colour, rank: code < colours.length - 2 ? 1 : 0}, // the last two stand for no value
    })[name]);
    const sites = layers[name].sites && new Set(layers[name].sites);
    const further = colours.map(colour => ({
      area: {fill: colour}, line: {stroke: colour, width: 1.2 * near, rank: 1}, site: {fill: colour, dot: 9, rank: 2},
    }));
    const themed = () => paint(pen, box, layers[name], (n, shape) => (
      sites ? further[codes[n]][sites.has(n) ? "site" : shape.isArea ? "area" : "line"] : styles[codes[n]]));
    const barriers = (...kinds) => {
      const lake = {fill: town.barriers.water + "aa"}, lines = {
        water: {stroke: town.barriers.water, width: 1.2 * near},
        motorway: {stroke: town.barriers.motorway, width: 1.5 + near},
        railway: {stroke: town.barriers.railway, width: 1.4, dash: [6, 4]},
        other: {stroke: "#5f6368", width: 2},
      };
      paint(pen, box, layers.barriers, (n, shape) => {
        const kind = layers.barriers.kinds?.[n];
        return kinds.includes(kind) && (kind === "water" && shape.isArea ? lake : lines[kind]);
      });
    };
    all("area", {fill: "#fff"});
    map.under?.(pen, box);
    if (name === "zones") themed();
    if (name === "heat_density") themed();
    barriers("water");
    if (name !== "streets") all("streets", {stroke: "#20212430", width: near});
    if (name !== "buildings" && (name !== "heat_density" || box.scale > 0.15)) {
      all("buildings", {fill: name === "streets" ? "#dcdee1" : "#20212455", dot: 1});
    }
    if (name === "buildings" || name === "network") all("zones", {stroke: "#c4c7cc"});
    barriers("motorway", "railway", "other");
    all("area", {stroke: "#5f6368"});
    if (name === "streets" || name === "buildings" || name === "network" || sites) themed();
    if (name === "network") all("plants", {fill: "#202124", dot: 8});
    if (name === "zones" || name === "network") label(pen, box);
    map.over?.(pen, box);

    const power = 10 ** Math.floor(Math.log10(130 / box.scale));
    const length = power * [5, 2, 1].find(factor => factor * power * box.scale <= 130.001);
    map.scale.style.width = `${100 * length / map.view.span}%`;
    map.scale.textContent = length < 1000 ? `${length} m` : `${numbers.format(length / 1000)} km`;
    map.stale = false;
  }

  let waiting = false;
  function refresh() {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      town.maps.filter(map => map.stale && map.inSight).forEach(draw);
    });
  }

  function move(view, x, y, span) {
    Object.assign(view, {x, y, span});
    town.maps.forEach(map => map.stale = map.tip.hidden = true);
    refresh();
  }

  function whole({canvas, view}) {
    const [west, south, east, north] = view.box;
    return 1.08 * Math.max(east - west, (north - south) * (canvas.clientWidth / canvas.clientHeight || 1), 200);
  }

  function showAll(map) {
    const [west, south, east, north] = map.view.box;
    move(map.view, (west + east) / 2, (south + north) / 2, whole(map));
  }

  function spot(map, event) {
    const {scale, west, north} = frame(map);
    return [west + event.offsetX / scale, north - event.offsetY / scale];
  }

  function zoom(map, factor, [x, y] = [map.view.x, map.view.y]) {
    const {view} = map, share = Math.min(Math.max(view.span / factor, 60), 4 * whole(map)) / view.span;
    move(view, x + (view.x - x) * share, y + (view.y - y) * share, view.span * share);
  }

  function describe(map, event) {
    const layer = layers[map.layer], box = frame(map), pen = map.canvas.getContext("2d");
    const [x, y] = spot(map, event), reach = 4 / box.scale;
    const close = layer.shapes.flatMap((shape, n) => {
      if (x < shape.west - reach || x > shape.east + reach || y < shape.south - reach || y > shape.north + reach) return [];
      const path = new Path2D();
      trace(path, layer, shape, box);
      return [{n, path, isArea: shape.isArea}];
    });
    pen.resetTransform();
    pen.setLineDash([]);
    pen.lineWidth = 8;
    const found = close.find(own => own.isArea && pen.isPointInPath(own.path, event.offsetX, event.offsetY))
      ?? close.find(own => pen.isPointInStroke(own.path, event.offsetX, event.offsetY));
    map.tip.textContent = !found ? "" : layer.fields.flatMap(({label, unit, values, names}) => {
      const value = names ? names[values[found.n]] : values[found.n];
      return value === null || value === "" ? [] : `${label}: ${unit ? `${numbers.format(value)} ${unit}` : value}`;
    }).join("\n");
    map.tip.hidden = !map.tip.textContent;
    const beside = (at, size, room) => `${Math.max(at + 14 + size > room ? at - 14 - size : at + 14, 0)}px`;
    map.tip.style.left = beside(event.offsetX, map.tip.offsetWidth, box.width);
    map.tip.style.top = beside(event.offsetY, map.tip.offsetHeight, box.height);
  }

  function connect(figure, n) {
    const [canvas, select, scale, tip] = ["canvas", "select", ".scale", ".tip"].map(own => figure.querySelector(own));
    const view = views[town.maps[n].box], map = Object.assign(town.maps[n], {view, canvas, select, scale, tip});
    const [closer, further, home] = figure.querySelectorAll("button");
    // The middle of a town's box may be a forest.
    const isHome = () => view.span === whole(map) && map.layer !== "network";
    closer.onclick = () => isHome() ? move(view, ...town.centre, view.span / 2) : zoom(map, 2);
    further.onclick = () => zoom(map, 0.5);
    home.onclick = () => showAll(map);
    let held = null;
    canvas.onpointerdown = event => {
      held = spot(map, event);
      canvas.setPointerCapture(event.pointerId);
      describe(map, event);
    };
    canvas.onlostpointercapture = () => held = null;
    canvas.onpointermove = event => {
      const [x, y] = spot(map, event);
      held ? move(view, view.x + held[0] - x, view.y + held[1] - y, view.span) : describe(map, event);
    };
    canvas.onmouseleave = () => tip.hidden = true;
    canvas.ondblclick = event => zoom(map, event.shiftKey ? 0.5 : 2, spot(map, event));
    canvas.onwheel = event => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom(map, 2 ** Math.min(Math.max(-event.deltaY / 100, -0.6), 0.6), spot(map, event));
    };
    canvas.onkeydown = event => {
      const way = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}[event.key];
      if (!way) return;
      event.preventDefault();
      move(view, view.x + way[0] * view.span / 8, view.y + way[1] * view.span / 8, view.span);
    };
    select?.addEventListener("change", () => {
      figure.querySelectorAll(".theme").forEach((legend, at) => legend.hidden = at !== select.selectedIndex);
      draw(map);
    });
    new IntersectionObserver(entries => {
      map.inSight = entries.at(-1).isIntersecting;
      refresh();
    }).observe(canvas);
    figure.querySelector(".failed").remove();
  }

  Object.values(layers).forEach(unpack);
  document.querySelectorAll(".map").forEach(connect);
  town.maps.forEach(showAll);
  town.maps.forEach(draw);
  addEventListener("resize", () => town.maps.forEach(map => zoom(map, 1)));
  addEventListener("beforeprint", () => town.maps.filter(map => map.stale).forEach(draw));
  // The app draws `under` and `over` a map.
  dispatchEvent(new CustomEvent("maps", {detail: {maps: town.maps, spot, move, draw, label}}));
})();
