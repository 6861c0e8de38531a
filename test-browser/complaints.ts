/** Gives a list that collects a Playwright page's uncaught errors, console errors and warnings. */
export function collectComplaints(page) {
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => {
    if (/error|warning/.test(message.type()) && !message.location().url.endsWith('favicon.ico'))
      complaints.push(message.text());
  });
  return complaints;
}
