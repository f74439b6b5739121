//! The pages. The server renders their frame and forms, and the modules in `static/` fill them
//! from the API.

mod assets;
mod words;

use askama::Template;
use vigie_site::Language;

pub use assets::asset;
use words::Words;

/// Who is looking at a page.
#[derive(Clone, Debug)]
pub struct User {
    /// The account's name.
    pub name: String,
    /// `viewer`, `operator` or `administrator`.
    pub role: &'static str,
    /// The session's token against cross-site requests.
    pub csrf: String,
    /// The site's name.
    pub site: String,
    /// The language to write in.
    pub language: Language,
    /// Whether the account still has its one-time password.
    pub must_change_password: bool,
}

/// What the login page shows.
#[derive(Clone, Debug)]
pub struct LoginForm {
    /// The site's name.
    pub site: String,
    /// The language to write in.
    pub language: Language,
    /// The form's token against cross-site requests.
    pub csrf: String,
    /// Why the last try failed.
    pub problem: Option<LoginProblem>,
}

/// Why a login failed.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum LoginProblem {
    /// The name or the password is wrong.
    Wrong,
    /// There have been too many tries.
    TooMany,
    /// The form or the session is too old.
    Expired,
}

/// A page's address, the word for its title, and the module that fills it.
struct Route {
    path: &'static str,
    name: &'static str,
    module: &'static str,
}

impl Route {
    /// The first step of the address, which the tabs of one page share.
    fn section(&self) -> &'static str {
        self.path.split('/').nth(1).unwrap_or_default()
    }

    fn admits(&self, user: &User) -> bool {
        let restricted = self.section() == "administration" || self.name == "laboratory";
        !restricted || user.role == "administrator"
    }
}

const fn route(path: &'static str, name: &'static str, module: &'static str) -> Route {
    Route { path, name, module }
}

const MENU: [Route; 9] = [
    route("/", "overview", "overview"),
    route("/alarms", "alarms", "list"),
    route("/events", "events", "list"),
    route("/states", "states", "list"),
    route("/archive", "archive", "list"),
    route("/files", "files", "list"),
    route("/measurements", "measurements", "measurements"),
    route("/arming", "arming", "arming"),
    route("/commands", "commands", "commands"),
];
const COMMISSIONING: [Route; 3] = [
    route("/commissioning", "checklist", "checklist"),
    route("/commissioning/documents", "documents", "documents"),
    route("/commissioning/laboratory", "laboratory", "laboratory"),
];
const ADMINISTRATION: [Route; 4] = [
    route("/administration", "signals", "signals"),
    route("/administration/lists", "lists", "settings"),
    route("/administration/access", "access", "access"),
    route("/administration/configuration", "configuration", "configuration"),
];
const PASSWORD: Route = route("/password", "password", "password");

#[derive(Template)]
#[template(path = "page.html")]
struct Page<'a> {
    words: &'static Words,
    user: &'a User,
    page: &'a Route,
    menu: &'a [Route],
    sections: Vec<&'a Route>,
    tabs: Vec<&'a Route>,
    refused: bool,
}

#[derive(Template)]
#[template(path = "login.html")]
struct Login<'a> {
    words: &'static Words,
    form: &'a LoginForm,
    problem: Option<&'static str>,
}

/// The page at `path`, if there is one. A one-time password leads only to the page that changes it.
pub fn render(path: &str, user: &User) -> Option<String> {
    let tabbed = || COMMISSIONING.iter().chain(&ADMINISTRATION);
    let asked = MENU.iter().chain(tabbed()).chain([&PASSWORD]).find(|r| r.path == path)?;
    let page = if user.must_change_password { &PASSWORD } else { asked };
    let offered = |route: &&Route| route.admits(user) && !user.must_change_password;
    let page = Page {
        words: Words::of(user.language),
        user,
        page,
        menu: if user.must_change_password { &[] } else { &MENU },
        sections: [&COMMISSIONING[0], &ADMINISTRATION[0]].into_iter().filter(offered).collect(),
        tabs: tabbed().filter(offered).filter(|tab| tab.section() == page.section()).collect(),
        refused: !page.admits(user),
    };
    Some(page.to_string())
}

/// The login page.
pub fn login(form: &LoginForm) -> String {
    let problem = form.problem.map(|problem| match problem {
        LoginProblem::Wrong => "login.wrong",
        LoginProblem::TooMany => "login.too_many",
        LoginProblem::Expired => "login.expired",
    });
    Login { words: Words::of(form.language), form, problem }.to_string()
}
