"use strict";
// Each Plotly figure is drawn from the data that follows it.
{
  const holders = [...document.querySelectorAll(".figure")];
  const options = { responsive: true, displayModeBar: false };
  for (const holder of holders) {
    const { data, layout } = JSON.parse(holder.nextElementSibling.textContent);
    holder.style.height = `${layout.height ?? 400}px`;
    Plotly.newPlot(holder, data, layout, options);
  }
}
