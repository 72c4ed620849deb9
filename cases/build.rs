//! Rebuilds the embedded files when a case changes.

fn main() {
    println!("cargo::rerun-if-changed=lace");
    println!("cargo::rerun-if-changed=jempl");
}
