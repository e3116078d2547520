// Holds one of the app's views in a sandbox, and passes messages between it and Streamlit.
export default function ({parentElement, data, setTriggerValue}) {
  let frame = parentElement.querySelector("iframe");
  if (!frame) {
    frame = parentElement.appendChild(document.createElement("iframe"));
    frame.sandbox = "allow-scripts allow-downloads allow-popups allow-popups-to-escape-sandbox";
    frame.style = "width: 100%; height: 640px; border: 0; display: block";
  }
  frame.title = data.title;
  const tell = more => frame.contentWindow?.postMessage({...data.state, ...more}, "*");
  frame.getAttribute("src") === data.src ? tell() : frame.setAttribute("src", data.src);
  removeEventListener("message", frame.listener);
  frame.listener = ({source, data: said}) => {
    if (source !== frame.contentWindow) return;
    if (said.height) frame.style.height = `${said.height}px`;
    // A map that is made again opens where it was.
    if (said.view) frame.view = said.view;
    if (said.ready) tell({view: frame.view});
    if (said.event) setTriggerValue("event", said.event);
  };
  addEventListener("message", frame.listener);
  return () => removeEventListener("message", frame.listener);
}
