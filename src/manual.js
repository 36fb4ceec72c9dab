// The pages link to each other's files, as `sql-indexes.md`. In rustdoc each is a module, as `sql_indexes`.
for (const link of document.querySelectorAll(".docblock a")) {
  const page = /^([a-z-]+)\.md(#.*)?$/.exec(link.getAttribute("href"));
  if (page) link.href = `../${page[1].replaceAll("-", "_")}/index.html${page[2] ?? ""}`;
}
