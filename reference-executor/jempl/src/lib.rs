//! The reference executor for Jempl, a JSON templating language.
