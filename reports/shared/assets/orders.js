// The work orders: which one is shown, how far ahead, and printing them without the rest of the report.

function attachOrders(section, plan) {
  const choice = one("#order-shown");
  const orders = all(".work-order", section);
  choice.onchange = () => orders.forEach((order, index) => order.classList.toggle("aside-for-now", index !== choice.selectedIndex));
  choice.onchange();
  const days = one("#order-days");
  if (days) days.onchange = () => orders.forEach((order) => listAhead(order, plan, Number(days.value)));
  for (const button of all("[data-print]", section)) {
    button.onclick = () => {
      document.body.dataset.printing = button.dataset.print;
      print();
    };
  }
  addEventListener("afterprint", () => delete document.body.dataset.printing);
}

/** List the jobs that begin within so many days of `now`, and count the rest. */
function listAhead(order, { now, calendar }, days) {
  const rows = all("[data-begins]", order);
  for (const row of rows) row.hidden = Number(row.dataset.begins) >= now + (days * DAY) / calendar.period;
  for (const day of all("tbody", order)) day.hidden = all("[data-begins]", day).every((row) => row.hidden);
  const later = rows.filter((row) => row.hidden).length;
  const note = one(".later", order);
  note.hidden = !later;
  note.textContent = `Not listed: ${counted(later, "later job")}.`;
}
