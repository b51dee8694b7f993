// A worker that all of a browser's tabs share. It holds their one stream, and tells each tab of its own feed.

// A tab answers each event. One that stops answering has crashed, or was frozen.
const LONGEST_SILENCE = 60000;
const BEFORE_RETRYING = 14000;

const tabs = new Map();
let events;
let reopening;

function tellTabs({ data }) {
  const kindsByFeed = JSON.parse(data);
  for (const [port, tab] of tabs) {
    if (Date.now() - tab.heardAt > LONGEST_SILENCE) tabs.delete(port);
    else if (tab.feed in kindsByFeed) port.postMessage(kindsByFeed[tab.feed]);
  }
}

function open() {
  events?.close();
  if (!tabs.size) return;
  const feeds = new Set([...tabs.values()].map((tab) => tab.feed));
  events = new EventSource(`/tabs/live/?${new URLSearchParams([...feeds].map((feed) => ["follow", feed]))}`);
  events.addEventListener("change", tellTabs);
  events.addEventListener("ping", tellTabs);
  // After an error status the browser does not reconnect by itself.
  events.addEventListener("error", ({ target }) => target.readyState === target.CLOSED && reopenAfter(BEFORE_RETRYING));
}

function reopenAfter(wait) {
  clearTimeout(reopening);
  reopening = setTimeout(open, wait);
}

function serve(port) {
  port.onmessage = ({ data: { feed, isNew } }) => {
    const wasKnown = tabs.has(port);
    if (feed) tabs.set(port, { feed, heardAt: Date.now() });
    else tabs.delete(port);
    // A new page always gets a new stream, because someone else may have signed in since the last was opened.
    if (feed ? isNew || !wasKnown : !tabs.size) reopenAfter(0);
  };
}

// A browser without shared workers, such as a phone's, runs this once for each page.
if ("onconnect" in self) self.onconnect = ({ ports }) => serve(ports[0]);
else serve(self);
