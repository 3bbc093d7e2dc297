//! Buyers' messages to an account, and the replies to its own.

use serde_json::json;
use tpdm_core::api::{Introduction, Reply};

use crate::client::Client;
use crate::output::Output;
use crate::{Code, Result};

/// Those that this client has not shown yet, and with `shown` will not call new again.
fn news<'a>(
    client: &Client,
    all: &'a [Introduction],
    side: &str,
    shown: bool,
) -> Result<Vec<&'a Introduction>> {
    let if_new = |one: &'a Introduction| {
        Ok(client.is_news(&format!("{side}-{}-{}", one.query, one.index), shown)?.then_some(one))
    };
    all.iter().map(if_new).filter_map(Result::transpose).collect()
}

/// Tells of anything new, beside another command's own output. That command has succeeded, so this cannot fail it.
pub async fn mention_news(client: &Client, token: &str) {
    let Ok(account) = client.account(token).await else { return };
    let count = |all: &[_], side| news(client, all, side, false).map_or(0, |news| news.len());
    let (messages, replies) =
        (count(&account.introductions, "message"), count(&account.replies, "reply"));
    if messages + replies > 0 {
        eprintln!(
            "Note: new messages: {messages}; new replies: {replies}. `tpdm messages` shows them."
        );
    }
}

fn quoted(text: &str) -> String {
    text.lines().map(|line| format!("  > {line}\n")).collect()
}

pub async fn list(client: &Client, token: &str) -> Result<Output> {
    let (account, mut text, mut json) = (client.account(token).await?, String::new(), json!({}));
    for (key, side, all) in
        [("messages", "message", &account.introductions), ("replies", "reply", &account.replies)]
    {
        let (new, mut listed) = (news(client, all, side, true)?, Vec::new());
        for one @ Introduction { round, query, index, message, declined, reply } in all {
            let (is_new, id, row) = (
                new.iter().any(|other| std::ptr::eq(*other, one)),
                &query.to_string()[..12],
                index + 1,
            );
            let title = client.round(*round).await?.offer().title.clone();
            let (opening, who) = match side {
                "message" => (format!("A buyer in “{title}” wrote"), "You".to_owned()),
                _ => (format!("You wrote to row {row} of “{title}”"), format!("Row {row}")),
            };
            let answer = match (reply, declined) {
                (Some(reply), _) => format!("{who} replied:\n{}", quoted(reply)),
                (None, true) => format!("{who} declined.\n"),
                (None, false) => {
                    format!("Answer with `tpdm reply {id} TEXT`, or with --decline.\n")
                }
            };
            text += &format!(
                "{}{opening}:\n{}{answer}\n",
                if is_new { "New. " } else { "" },
                quoted(message)
            );
            listed.push(json!({ "round": round, "query": query, "row": row, "message": message, "declined": declined, "reply": reply, "new": is_new }));
        }
        json[key] = listed.into();
    }
    Ok(Output::new(json, if text.is_empty() { "There are no messages.".into() } else { text }))
}

pub async fn reply(
    client: &Client,
    token: &str,
    id: &str,
    reply: Option<String>,
) -> Result<Output> {
    let account = client.account(token).await?;
    let named: Vec<_> =
        account.introductions.iter().filter(|one| one.query.to_string().starts_with(id)).collect();
    let [Introduction { query, .. }] = named[..] else {
        return Err(Code::NotFound
            .because("not exactly one message's id begins that way: see `tpdm messages`"));
    };
    let (text, path) = (
        if reply.is_some() { "Sent." } else { "Declined." },
        format!("/v1/account/introductions/{query}"),
    );
    client.center.post(&path).bearer(token).json(&Reply { reply }).bytes().await?;
    Ok(Output::new(json!({ "query": query }), text))
}
