//! The Lace extension system: .laceext files, their rule language and hooks.
