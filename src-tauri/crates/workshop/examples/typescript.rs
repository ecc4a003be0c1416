//! Prints the UI's TypeScript types, for `scripts/generate`.

fn main() {
    print!("{}", workshop::rpc::typescript());
}
