// The work orders: which one is shown, and printing them without the rest of the report.

function attachOrders(section) {
  const choice = one("#order-shown");
  const orders = all(".work-order", section);
  choice.onchange = () => orders.forEach((order, index) => order.classList.toggle("aside-for-now", index !== choice.selectedIndex));
  choice.onchange();
  for (const button of all("[data-print]", section)) {
    button.onclick = () => {
      document.body.dataset.printing = button.dataset.print;
      print();
    };
  }
  addEventListener("afterprint", () => delete document.body.dataset.printing);
}
