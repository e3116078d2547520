// Picking and drawing on the map of buildings, and its WMS background. Coordinates are those of maps.js.
addEventListener("maps", ({detail: {maps: [map], spot, move, draw, label}}) => {
  const {canvas, view} = map, send = message => parent.postMessage(message, "*");
  let state = {outlines: []}, corners = [], pressed = null, picture = null, wanted = "", timer;
  canvas.parentElement.style.aspectRatio = 1.25;
  const add = (holder, tag, keys) => holder.appendChild(Object.assign(document.createElement(tag), keys));
  const tools = add(canvas.parentElement, "div", {className: "tools", hidden: true});
  const failure = add(canvas.parentElement, "div", {className: "failure", hidden: true});
  const [finish, undo] = [close, () => change(corners.slice(0, -1))].map(onclick => add(tools, "button", {onclick}));
  const pixel = ({scale, west, north}, [x, y]) => [(x - west) * scale, (north - y) * scale];

  function change(now) {
    corners = now;
    tools.hidden = !corners.length;
    finish.disabled = corners.length < 3;
    draw(map);
  }

  function close() {
    send({event: {corners}});
    change([]);
  }

  function outline(pen, box, rings, colour, filled) {
    pen.beginPath();
    rings.forEach(ring => ring.forEach((at, n) => pen[n ? "lineTo" : "moveTo"](...pixel(box, at))));
    Object.assign(pen, {strokeStyle: colour, fillStyle: colour + "30", lineWidth: 2});
    pen.setLineDash([]);
    if (filled) pen.fill("evenodd");
    pen.stroke();
  }

  map.over = (pen, box) => {
    state.outlines.forEach(({rings, colour, filled}) => outline(pen, box, rings, colour, filled));
    label(pen, box);
    outline(pen, box, [corners], "#d62f3a", true);
    pen.fillStyle = "#d62f3a";
    corners.map(at => pixel(box, at)).forEach(([x, y]) => pen.fillRect(x - 3, y - 3, 6, 6));
    send({view: [view.x, view.y, view.span]});
  };

  const mercator = (x, y) => state.mercator.map(factors => (
    [1, x / 1e3, y / 1e3, x * x / 1e6, x * y / 1e6, y * y / 1e6].reduce((sum, term, n) => sum + term * factors[n], 0)));

  map.under = (pen, {width, height, scale, west, north}) => {
    if (!state.background) return;
    const [a, b, c, d] = [[0, 0], [width, 0], [0, height], [width, height]].map(
      ([x, y]) => mercator(west + x / scale, north - y / scale));
    const box = [Math.min, Math.max].flatMap(pick => [0, 1].map(n => pick(a[n], b[n], c[n], d[n])));
    const size = [width, width * (box[3] - box[1]) / (box[2] - box[0])].map(Math.round);
    const src = `${state.background}&BBOX=${box.map(own => own.toFixed(2))}&WIDTH=${size[0]}&HEIGHT=${size[1]}`;
    if (src !== wanted) {
      wanted = src;
      clearTimeout(timer);
      timer = setTimeout(() => fetchPicture(src, box), 300); // only once the map rests
    }
    if (!picture) return;
    const toMercator = new DOMMatrix([
      (b[0] - a[0]) / width, (b[1] - a[1]) / width, (c[0] - a[0]) / height, (c[1] - a[1]) / height, ...a]);
    const [left, bottom, right, top] = picture.box;
    pen.save();
    pen.setTransform(pen.getTransform().multiply(toMercator.inverse().translate(left, top).scale(1, -1)));
    pen.drawImage(picture, 0, 0, right - left, top - bottom);
    pen.restore();
  };

  function fetchPicture(src, box) {
    const image = Object.assign(new Image(), {box, referrerPolicy: "no-referrer"});
    image.onload = image.onerror = ({type}) => {
      if (src !== wanted) return;
      failure.hidden = type === "load";
      picture = type === "load" ? image : null;
      draw(map);
    };
    image.src = src;
  }

  canvas.addEventListener("pointerdown", event => pressed = event);
  canvas.addEventListener("click", event => {
    if (!pressed || Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > 4) return;
    const at = spot(map, event), reach = 8 * view.span / canvas.clientWidth;
    const isAt = corner => corner && Math.hypot(corner[0] - at[0], corner[1] - at[1]) < reach;
    if (!state.draws) send({event: {point: at, reach}});
    else if (corners.length > 2 && (isAt(corners[0]) || isAt(corners.at(-1)))) close();
    else if (!isAt(corners.at(-1))) change([...corners, at]);
  });
  const zoom = canvas.ondblclick;
  canvas.ondblclick = event => state.draws || zoom(event);

  addEventListener("message", ({source, data}) => {
    if (source !== parent) return;
    state = data;
    [finish.textContent, undo.textContent, failure.textContent] = state.words;
    canvas.style.cursor = state.draws ? "crosshair" : "pointer";
    if (!state.background) wanted = "", picture = null, failure.hidden = true;
    if (data.view) move(view, ...data.view);
    change(state.draws ? corners : []);
  });
  canvas.parentElement.querySelector(".zoom button:last-child").click();
  send({ready: true});
});
