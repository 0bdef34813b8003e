
{
  const { columns, rows, details } = JSON.parse(document.getElementById("data").textContent);
  const files = rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
  for (const detail of details) files[detail.index].detail = detail;

  const panel = html("section", { id: "file" });
  const show = (file) => {
    panel.replaceChildren();
    fill(panel, {}, fileView(file));
  };
  const jumpTo = (file) => {
    show(file);
    panel.scrollIntoView();
  };
  const isSet = files.length !== 1;
  const hint = html("p", { class: "faint" }, `Worst first. The ${details.length} worst have details: pick an underlined name.`);
  fill(document.querySelector("main"), {}, [isSet && [overview(files), fileTable(files, jumpTo), details.length > 0 && hint], panel]);
  if (!isSet || details.length) show(files[details[0]?.index ?? 0]);
}
