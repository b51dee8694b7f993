// Asks the browser to make or use a passkey, and posts its answer.

const CEREMONIES = {
  create: (options) =>
    navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options) }),
  get: (options) => navigator.credentials.get({ publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options) }),
};

const button = document.querySelector("[data-passkey]");
const failure = document.getElementById("passkey-failed");

button?.addEventListener("click", async () => {
  button.disabled = true;
  failure.hidden = true;
  try {
    const credential = await CEREMONIES[button.dataset.passkey](JSON.parse(button.dataset.options));
    button.form.elements.answer.value = JSON.stringify(credential);
    button.form.submit();
  } catch {
    // The user cancelled, or the device or the browser cannot. Browsers do not say which.
    failure.hidden = false;
    button.disabled = false;
  }
});

addEventListener("pageshow", () => button && (button.disabled = false));
