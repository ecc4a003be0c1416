//! What is kept stays bounded.

use workshop::*;

use crate::harness::*;

#[tokio::test]
async fn only_the_newest_runs_and_tokens_are_kept() {
    let bench = Bench::new();
    let first = bench.run(Flow::ClientCredentials, Mode::Fresh).await;
    bench.workshop.reveal_token(first.token.unwrap()).await.unwrap();
    let mut last = 0;
    for _ in 0..100 {
        last = bench.run(Flow::ClientCredentials, Mode::Fresh).await.id;
    }
    let runs = bench.workshop.runs().await.unwrap();
    assert_eq!((runs.len(), runs[0].id), (30, last));
    assert_eq!(bench.workshop.reveal_token(first.token.unwrap()).await.unwrap_err().code, "not_found");
}
