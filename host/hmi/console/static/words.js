// The words of the page's language.

export const language = document.documentElement.lang;

/** @type {Record<string, string>} */
const words = await (await fetch(`/static/locales/${language}.json`)).json();

/**
 * The words for a key, with each `{name}` filled in.
 * @param {string} key
 * @param {Record<string, string | number>} values
 */
export function t(key, values = {}) {
  return (words[key] ?? key).replace(/\{(\w+)\}/g, (_, name) => String(values[name] ?? ""));
}

/**
 * The words for a value from the API, or the value itself if it has none.
 * @param {string} family
 * @param {string} value
 */
export function among(family, value) {
  return words[`${family}.${value}`] ?? value;
}
