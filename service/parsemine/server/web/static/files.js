// Drag and drop, folders included, and the line of a file that an error names.

const chosen = new WeakMap();

export const filesOf = (form) => [
  ...(chosen.get(form) ?? []),
  ...[...(form.elements.gold?.files ?? [])].map((file) => ({ field: "gold", file, name: file.name })),
];

// Of a profile's table that lies there both plain and gzipped, the newer one that is not empty.
function current(files) {
  const named = new Map(files.map((each) => [each.name, each.file]));
  return files.filter(({ name }) => {
    const stem = name.replace(/\.gz$/, "");
    const [plain, packed] = [named.get(stem), named.get(`${stem}.gz`)];
    if (!plain || !packed || !named.has(name.replace(/[^/]*$/, "relations"))) return true;
    return (packed.size > 0 && (!plain.size || packed.lastModified > plain.lastModified)) === (name !== stem);
  });
}

function choose(zone, all) {
  const files = current(all);
  chosen.set(zone.closest("form"), files);
  const names = files.slice(0, 4).map((each) => each.name).join(", ");
  zone.querySelector("span").textContent = files.length > 4 ? `${names} and ${files.length - 4} more` : names;
}

async function walk(entry, field) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [{ field, file, name: entry.fullPath.slice(1) }];
  }
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return found;
    for (const each of batch) if (!each.name.startsWith(".")) found.push(...(await walk(each, "member")));
  }
}

const plain = (file) => ({ field: "file", file, name: file.name });

document.addEventListener("change", ({ target }) => {
  if (target.matches(".drop input") && target.files.length) choose(target.parentNode, [...target.files].map(plain));
});

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, async (event) => {
    const zone = event.target.closest?.(".drop") ?? document.querySelector(".drop");
    if (!zone || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("over", type === "dragover");
    if (type !== "drop") return;
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry ? walk(entry, "file") : [plain(item.getAsFile())];
    });
    choose(zone, (await Promise.all(found)).flat());
  });
}

// The lines around the one that a problem names, if its file is plain text at hand.
export async function excerpt(form, problem) {
  const found = filesOf(form).find((each) => each.name === problem.file);
  if (!found || !problem.line) return null;
  const lines = (await found.file.slice(0, 32 << 20).text()).split(/\r\n|\r|\n/);
  if (lines.length < problem.line || lines[0].includes("\0")) return null;
  const first = Math.max(problem.line - 2, 0);
  const block = document.createElement("pre");
  block.textContent = lines
    .slice(first, problem.line + 1)
    .map((line, n) => `${first + n + 1 === problem.line ? "→" : " "} ${first + n + 1}  ${line.slice(0, 200)}`)
    .join("\n");
  return block;
}
