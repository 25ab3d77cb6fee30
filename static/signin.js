// Offers to copy a secret that is shown once, where the browser allows it.
(() => {
  const button = document.getElementById("copy");
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(document.getElementById("secret").innerText.trim());
    kurs.toast(button.dataset.done);
  });
})();
