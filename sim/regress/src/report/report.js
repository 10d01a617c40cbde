// The page is complete without this. It opens a group that a link leads to, and copies commands.
function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}
addEventListener("hashchange", openTarget);
openTarget();

for (const button of document.querySelectorAll("button.copy")) {
  button.addEventListener("click", () => {
    // The clipboard API is missing on a page served over plain HTTP; a selection works anywhere.
    getSelection().selectAllChildren(button.previousElementSibling);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });
}
