//! The OpenAPI description against the routes: which exist, who may call them, and what they return.

use std::collections::BTreeSet;

use serde_json::Value;
use tpdm_core::api::Code;
use tpdm_core::market::Holder;
use tpdm_core::market::offer::Service::Matching;

use crate::scene::*;

fn description() -> Value {
    serde_json::from_str(include_str!("../../../../docs/openapi.json")).unwrap()
}

/// The method, path and description of each of a holder's routes.
fn described(holder: Holder) -> Vec<(String, String, Value)> {
    let paths = description()["paths"].as_object().unwrap().clone().into_iter();
    let operations = paths.flat_map(|(path, item)| {
        item.as_object()
            .unwrap()
            .clone()
            .into_iter()
            .map(move |(method, operation)| (method, path.clone(), operation))
    });
    operations
        .filter(|(_, _, operation)| {
            operation["tags"].as_array().unwrap().contains(&holder.name().into())
        })
        .collect()
}

fn conforms(value: &Value, schema: &Value) -> bool {
    if let Some(pointer) = schema["$ref"].as_str() {
        return conforms(value, description().pointer(&pointer[1..]).unwrap());
    }
    if let Some(options) = schema["oneOf"].as_array() {
        return options.iter().any(|option| conforms(value, option));
    }
    match (schema["type"].as_str().unwrap(), value) {
        ("array", Value::Array(items)) => items.iter().all(|item| conforms(item, &schema["items"])),
        ("object", Value::Object(fields)) => {
            let properties = schema["properties"].as_object().unwrap();
            fields.keys().eq(properties.keys())
                && fields.iter().all(|(key, field)| conforms(field, &properties[key]))
        }
        ("string", Value::String(_)) => {
            schema["enum"].as_array().is_none_or(|names| names.contains(value))
        }
        ("integer", Value::Number(_)) | ("boolean", Value::Bool(_)) | ("null", Value::Null) => true,
        _ => false,
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn every_route_is_described_and_no_other() {
    let scene = Scene::start().await;
    for (holder, node) in Holder::BOTH.into_iter().zip(&scene.market.nodes) {
        let served = node.routes().list.into_iter().chain([("get", "/metrics")]);
        let served: BTreeSet<_> =
            served.map(|(method, path)| (method.to_owned(), path.to_owned())).collect();
        assert_eq!(
            served,
            described(holder).into_iter().map(|(method, path, _)| (method, path)).collect()
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn every_route_turns_away_strangers_and_each_wrong_role() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    let tokens = scene.fill(&round).await;
    scene.close(&round).await;
    let query = scene.buy(&round, &tokens[0], &near(&[5, 5], 3)).await.unwrap().query.unwrap();
    let digest = scene.account(&tokens[0]).await.contributions[0].digest;
    let operator =
        std::fs::read_to_string(scene.folder.path().join("center/operator.token")).unwrap();
    let blind = scene.open(&blind_plan()).await;
    scene.contribute(&blind, &tokens[2], &[1, 1]).await.unwrap();
    let withdrawn = scene.client.withdraw(blind.id(), &tokens[2]).await.unwrap().digest;
    for holder in Holder::BOTH {
        let plain = scene.client.link(holder);
        let (peer, itself) =
            (scene.as_holder(holder.other()), plain.clone().signed_by(scene.key(holder)));
        for (method, pattern, operation) in described(holder) {
            let (round, digest) = if pattern.contains("/withdrawals/") {
                (&blind, withdrawn)
            } else {
                (&round, digest)
            };
            let fills = [
                ("{round}", round.id().to_string()),
                ("{query}", query.to_string()),
                ("{digest}", digest.to_string()),
                ("{index}", "0".into()),
                ("{start}", "0".into()),
                ("{block}", "0".into()),
            ];
            let mut path =
                fills.iter().fold(pattern.clone(), |path, (name, value)| path.replace(name, value));
            path += if path.starts_with("/v1/board/") { "?from=1&to=2" } else { "" };
            let schemes = operation["security"].as_array().unwrap().iter();
            let needs: Vec<_> =
                schemes.flat_map(|scheme| scheme.as_object().unwrap().keys()).collect();
            let (code, console) = (
                scene.console_code().await,
                scene.enter_console(&scene.console_code().await).await.unwrap(),
            );
            let account = if pattern == "/v1/sessions/end" { &tokens[1] } else { &tokens[0] };
            let callers = [
                ("stranger", plain, None),
                ("guesser", plain, Some("tpdm_0000")),
                ("account", plain, Some(account.as_str())),
                ("operator", plain, Some(operator.trim())),
                ("console", plain, Some(console.as_str())),
                ("link", plain, Some(code.as_str())),
                ("peer", &peer, None),
                ("itself", &itself, None),
            ];
            for (role, link, token) in callers {
                let call = if method == "get" { link.get(&path) } else { link.post(&path) };
                let answer =
                    token.into_iter().fold(call, |call, token| call.bearer(token)).bytes().await;
                // A holder's link reports a refusal of its signature as an outage.
                let turned_away = answer.as_ref().is_err_and(|error| {
                    [Code::Unauthorized, Code::Unavailable].contains(&error.code)
                });
                let allowed = pattern != "/v1/requests"
                    && (needs.is_empty() || needs.iter().any(|needs| *needs == role));
                assert_eq!(
                    turned_away,
                    !allowed,
                    "{role} at the {}'s {pattern}: {answer:?}",
                    holder.name()
                );
                assert!(!allowed || method == "post" || answer.is_ok(), "{pattern}: {answer:?}");
                let schema =
                    &operation["responses"]["200"]["content"]["application/json"]["schema"];
                if let (Ok(body), true) = (answer, schema.is_object()) {
                    assert!(conforms(&serde_json::from_slice(&body).unwrap(), schema), "{pattern}");
                }
            }
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn only_listed_origins_are_allowed() {
    let scene = Scene::start().await;
    let client = reqwest::Client::builder().no_proxy().build().unwrap();
    for (origin, allowed) in
        [(scene.market.file.center.url.as_str(), true), ("https://elsewhere.example", false)]
    {
        let response = client
            .get(format!("{}/v1/rounds", scene.market.file.provider.url))
            .header("origin", origin)
            .send()
            .await
            .unwrap();
        assert_eq!(response.headers().contains_key("access-control-allow-origin"), allowed);
    }
}
