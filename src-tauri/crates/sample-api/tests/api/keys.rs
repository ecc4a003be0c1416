use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn keys_are_cached_and_a_rollover_is_followed() {
    let bench = Bench::start().await;
    let status = async |key| bench.call(&bench.token(key, json!({}))).await.status;
    assert_eq!((status(0).await, status(0).await, bench.fetches()), (200, 200, 1));

    bench.published.lock().unwrap().keys = Some(vec![1, 0]);
    assert_eq!((status(1).await, status(0).await, bench.fetches()), (200, 200, 2));

    bench.published.lock().unwrap().keys = Some(vec![1]);
    bench.clock.advance(3600);
    assert_eq!((status(0).await, status(1).await), (401, 200));
}

#[tokio::test]
async fn a_flood_of_unknown_key_ids_costs_one_fetch_in_five_minutes() {
    let bench = Bench::start().await;
    assert_eq!(bench.call(&bench.token(0, json!({}))).await.status, 200);
    for fetches in [2, 3] {
        for number in 0..50 {
            let header = json!({"alg": "RS256", "kid": format!("unknown {number}")});
            let token = format!("{}.c2ln", unsigned(&header, &bench.claims(json!({}))));
            bench.call(&token).await.refused(401, "signature", "unknown_key");
        }
        assert_eq!(bench.fetches(), fetches);
        bench.clock.advance(300);
    }
}

#[tokio::test]
async fn an_outage_keeps_the_last_good_keys_and_without_any_is_a_503() {
    let bench = Bench::start().await;
    let call = async |keys| {
        bench.published.lock().unwrap().keys = keys;
        bench.clock.advance(7200);
        bench.call(&bench.token(0, json!({}))).await
    };
    let without = call(None).await;
    assert_eq!((without.status, &without.body["finding"]), (503, &json!("keys_unavailable")));
    assert_eq!((call(Some(vec![0])).await.status, call(None).await.status, bench.fetches()), (200, 200, 3));
}
