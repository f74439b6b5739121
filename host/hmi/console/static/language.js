// The language switcher. The server reads its cookie.

const YEAR_S = 365 * 24 * 3600;
const switcher = /** @type {HTMLSelectElement} */ (document.getElementById("language"));

switcher.value = document.documentElement.lang;
switcher.addEventListener("change", () => {
  document.cookie = `language=${switcher.value}; path=/; max-age=${YEAR_S}; samesite=strict`;
  // A reload would post a refused login again.
  location.replace(location.pathname + location.search);
});
