
// The start that all paths share, as far as it names a folder or a container.
function commonFolder(paths) {
  let shared = paths[0] ?? "";
  for (const path of paths) while (!path.startsWith(shared)) shared = shared.slice(0, -1);
  const folder = shared.replace(/[^/\\]*$/, "");
  return folder === "/" ? "" : folder;
}

{
  const { columns, verdicts, rows } = embedded("files");
  const files = rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
  const folder = commonFolder(files.map((file) => file.path));
  files.forEach((file, index) => {
    file.name = file.path.slice(folder.length) || file.path;
    file.verdict = verdicts[rows[index].at(-1)];
    // The estimates of a damaged file are of its sound part, and would flatter it.
    file.score = file.status === "ok" ? file.ssimulacra2 : null;
    if (file.status !== "ok") file.psnr_overall = null;
  });
  const worst = DATA.details.map((detail) => Object.assign(files[detail.index], { detail }));
  fill(document.querySelector("main"), {}, files.length === 1 ? [fileView(files[0])] : [
    headline(files, folder),
    DATA.savings && html("p", { class: "advice" }, `${DATA.savings} Re-encoded files are to keep a score of ${TARGET}.`),
    worst.length > 0 && gallery(worst),
    files.length > 0 && [distributions(files), fileTable(files)],
  ]);
}
