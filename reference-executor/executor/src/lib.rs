//! The reference executor for Lace, a language for HTTP monitoring probes.
