// Drag and drop, folders included, and the line of a file that an error names.

// A zone is a label that takes files, for the field that its input names.
const ZONE = "label:has(> [type=file])";
const chosen = new WeakMap();
const prompts = new WeakMap();

export const filesOf = (form) => [...form.querySelectorAll(ZONE)].flatMap((zone) => chosen.get(zone) ?? []);

const isReadable = (file) => file.slice(0, 1).arrayBuffer().then(() => true, () => false);
const fileOf = (entry) => new Promise((resolve, reject) => entry.file(resolve, reject));

// A browser does not read a file that changed after it was chosen. A dropped one can be taken anew.
// Gives the name of the first file that stays unreadable.
export async function unreadable(form) {
  for (const item of filesOf(form)) {
    if (item.entry) item.file = await fileOf(item.entry).catch(() => item.file);
    if (!(await isReadable(item.file))) return item.name;
  }
  return null;
}

// Of a profile's table that lies there both plain and gzipped, the newer one that is not empty.
function current(files) {
  const named = new Map(files.map(({ name, file }) => [name, file]));
  return files.filter(({ name }) => {
    const stem = name.replace(/\.gz$/, "");
    const [plain, packed] = [named.get(stem), named.get(`${stem}.gz`)];
    if (!plain || !packed || !named.has(name.replace(/[^/]*$/, "relations"))) return true;
    return (packed.size > 0 && (!plain.size || packed.lastModified > plain.lastModified)) === (name !== stem);
  });
}

function choose(zone, all) {
  const { name: field } = zone.querySelector("input");
  const files = current(all).map((item) => (field === "file" ? item : { ...item, field }));
  const caption = zone.querySelector("span");
  if (!prompts.has(zone)) prompts.set(zone, caption.textContent);
  chosen.set(zone, files);
  const names = files.slice(0, 4).map(({ name }) => name).join(", ");
  caption.textContent = files.length > 4 ? `${names} and ${files.length - 4} more` : names || prompts.get(zone);
}

async function walk(entry, field) {
  if (entry.isFile) return [{ field, entry, file: await fileOf(entry), name: entry.fullPath.slice(1) }];
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return found;
    for (const member of batch) if (!member.name.startsWith(".")) found.push(...(await walk(member, "member")));
  }
}

const plain = (file) => ({ field: "file", file, name: file.name });

document.addEventListener("change", ({ target }) => {
  if (!target.matches("[type=file]") || !target.files.length) return;
  choose(target.closest(ZONE), [...target.files].map(plain));
  target.value = ""; // or choosing the same file again, once it is mended, would be no change
});

document.addEventListener("reset", ({ target }) => {
  for (const zone of target.querySelectorAll(ZONE)) choose(zone, []);
});

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, async (event) => {
    const zone = event.target.closest?.(ZONE) ?? document.querySelector(".drop");
    if (!zone || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    for (const other of document.querySelectorAll(ZONE)) other.classList.toggle("over", other === zone && type === "dragover");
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
  const found = filesOf(form).find(({ name }) => name === problem.file);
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
