export const element = <Element extends HTMLElement>(id: string): Element =>
  document.getElementById(id) as Element;

export function show(id: string, text: string | number): void {
  element(id).textContent = typeof text === 'number' ? text.toLocaleString('en') : text;
}
