//! Each holder against a dishonest other holder, and both against a dishonest consumer.

use serde_json::json;
use tpdm_core::api::{Code, Error, Result};
use tpdm_core::api::{Countersignature, Hex, Phase, Stage};
use tpdm_core::dishonest;
use tpdm_core::market::Holder::{self, Center, Provider};
use tpdm_core::market::board::{Checkpoint, Extension, sign_head};
use tpdm_core::market::entry::{Entry, Event, Listing};
use tpdm_core::market::offer::Service::{Fitting, Matching};
use tpdm_core::market::round::{Round, RoundSecrets};
use tpdm_core::market::{ConsumerTag, Digest, Pseudonym, QueryId};
use tpdm_core::matching::paired::unmasking::Share;
use tpdm_core::primitives::merkle::{Head, Tree};
use tpdm_core::sale::request::Ask;
use tpdm_native::plan::Plan;
use tpdm_server::store::Draft;

use crate::scene::*;

impl Scene {
    /// Asks the provider, as the center, to countersign one more entry.
    pub async fn forge(&self, round: &Round, event: Event) -> Result<Countersignature> {
        self.propose([self.board().await, vec![Entry { round: round.id(), event }]].concat()).await
    }

    async fn board(&self) -> Vec<Entry> {
        let stored =
            self.market.nodes[1].base.store.read().await.unwrap().entries(0..2048).await.unwrap();
        stored.iter().map(|entry| Entry::from_bytes(entry).unwrap()).collect()
    }

    /// Asks the provider, as the center, to countersign this board.
    async fn propose(&self, entries: Vec<Entry>) -> Result<Countersignature> {
        let head = entries.iter().map(Entry::leaf).collect::<Tree>().head();
        let signature = sign_head(&self.client.market, &head, &self.key(Center));
        self.as_holder(Center)
            .post("/v1/peer/board")
            .body(Extension { head, signature, entries }.to_bytes())
            .parse()
            .await
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_provider_countersigns_no_fork_and_no_unlawful_entry() {
    let scene = Scene::start().await;
    let sealed = scene
        .sealed(&Plan { budget_total: Some(2), budget_per_consumer: Some(1), ..plan(Matching) })
        .await;
    let open = scene.open(&Plan { most_contributors: Some(5), ..plan(Matching) }).await;
    scene.fill(&open).await;
    let board = scene.board().await;
    let listing = |index, name| {
        Event::Whitelist(Listing {
            index,
            pseudonym: Pseudonym([name; 80]),
            digest: Digest([name; 32]),
            appealed: false,
        })
    };
    let query = |id, serial, tag| Event::Query {
        query: QueryId([id; 32]),
        serial: [serial; 32],
        tag: ConsumerTag([tag; 32]),
    };
    let Event::Whitelist(last) = board.last().unwrap().event else {
        panic!("the last entry is a listing")
    };
    let unlawful = [
        (&sealed, vec![listing(4, 1)]),
        (&sealed, vec![Event::Close { count: 4 }]),
        (&sealed, vec![Event::Abort]),
        (&sealed, vec![Entry::open(&sealed).event]),
        (&sealed, vec![query(1, 1, 1), query(2, 2, 1)]),
        (&sealed, vec![query(1, 1, 1), query(2, 1, 2)]),
        (&sealed, vec![query(1, 1, 1), query(2, 2, 2), query(3, 3, 3)]),
        (
            &sealed,
            vec![Event::Verdict { query: QueryId([1; 32]), results: [0; 32], answer: [0; 32] }],
        ),
        (&open, vec![listing(5, 1)]),
        (&open, vec![listing(4, 1), listing(5, 2)]),
        (&open, vec![Event::Whitelist(Listing { index: 4, digest: Digest([1; 32]), ..last })]),
        (&open, vec![Event::Close { count: 3 }]),
        (&open, vec![Event::Close { count: 4 }, Event::Abort]),
        (&open, vec![Event::Close { count: 4 }, Event::Seal { count: 4, root: [0; 32] }]),
        (&open, vec![query(1, 1, 1)]),
        (
            &open,
            vec![Event::Blacklist {
                pseudonym: last.pseudonym,
                digest: last.digest,
                signature: [0; 48],
                attributable: true,
            }],
        ),
        (
            &open,
            vec![Event::Opening {
                pseudonym: last.pseudonym,
                revoked: true,
                reason: "curiosity".into(),
            }],
        ),
    ];
    for (round, events) in unlawful {
        let entries = events.iter().map(|event| Entry { round: round.id(), event: event.clone() });
        let refusal = code(scene.propose(board.iter().cloned().chain(entries).collect()).await);
        assert!([Code::Conflict, Code::BudgetSpent].contains(&refusal), "{events:?}");
    }
    let mut fork = board.clone();
    fork.last_mut().unwrap().event = listing(3, 1);
    assert_eq!(code(scene.propose(fork).await), Code::BoardRewritten);
    assert_eq!(scene.board().await, board);
    let lawful = [board, vec![Entry { round: open.id(), event: listing(4, 1) }]].concat();
    assert!(scene.propose(lawful).await.unwrap().signature.is_some());
}

#[tokio::test(flavor = "multi_thread")]
async fn the_provider_seals_no_row_that_it_cannot_verify() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    scene.fill(&round).await;
    let fake = dishonest::fake_contributor(
        &round,
        &round.terms().encode(&decimals(&[1, 1])).unwrap(),
        &mut rand::rng(),
    );
    let listing =
        Listing { index: 4, pseudonym: fake.pseudonym(), digest: fake.digest(), appealed: true };
    let center = &scene.market.nodes[0].base;
    let mut db = center.store.write().await.unwrap();
    db.add_submissions(round.id(), &[(fake.clone(), dishonest::unchecked_row(&round, &fake))], 0)
        .await
        .unwrap();
    center.append(&mut db, &[Entry::whitelist(round.id(), listing)]).await.unwrap();
    db.commit().await.unwrap();
    assert_eq!(code(scene.operator.close(round.id()).await), Code::VerificationFailed);
    assert_eq!(scene.status(Provider, &round).await.phase, Phase::Closed);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_center_verifies_what_the_provider_forwards_or_reports() {
    let scene = Scene::start().await;
    let (round, provider) = (scene.open(&plan(Matching)).await, scene.as_holder(Provider));
    let honest = scene.sign(&round, &scene.token().await, &[5, 5]).await;
    let values = round.terms().encode(&decimals(&[1, 1])).unwrap();
    let batch = [
        dishonest::fake_contributor(&round, &values, &mut rand::rng()),
        dishonest::altered(&round, &honest, &values, &mut rand::rng()),
    ];
    let call = |route: &str, body| {
        provider.post(&format!("/v1/peer/rounds/{}/{route}", round.id())).body(body)
    };
    let refusals: Vec<Error> =
        call("submissions", batch.map(|submission| submission.to_bytes()).concat())
            .parse()
            .await
            .unwrap();
    assert_eq!([refusals[0].code, refusals[1].code], [Code::CredentialVoid, Code::BadSignature]);
    call("faults", honest.to_bytes()).bytes().await.unwrap();
    let events = scene.events(&round).await;
    assert!(
        matches!(events[..], [Event::Open { .. }, Event::Blacklist { attributable: false, .. }]),
        "{events:?}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn the_center_decrypts_nothing_out_of_turn() {
    let scene = Scene::start().await;
    let (round, provider) = (scene.sealed(&plan(Matching)).await, scene.as_holder(Provider));
    let query =
        scene.query(&round, &scene.consumer(&round, &scene.token().await).await.unwrap()).await;
    let centers = provider
        .post(&format!("/v1/peer/rounds/{}/queries", round.id()))
        .body(query.to_bytes())
        .bytes()
        .await
        .unwrap();
    let call = |route: &str| provider.post(&format!("/v1/peer/queries/{}/{route}", query.id()));
    let commit = |share: Vec<u8>, root: u8| {
        call("commitment")
            .json(&json!({ "share": Hex(share), "root": Hex(vec![root; 32]) }))
            .bytes()
    };
    assert_eq!(code(commit(centers, 1).await), Code::VerificationFailed);
    let stored = scene.market.nodes[1]
        .base
        .store
        .read()
        .await
        .unwrap()
        .secrets(round.id(), 0)
        .await
        .unwrap()
        .unwrap();
    let share = Share::new(&query, Provider, &RoundSecrets::from_bytes(&round, &stored).unwrap())
        .to_bytes();
    commit(share.clone(), 1).await.unwrap();
    assert_eq!(code(commit(share, 2).await), Code::Conflict);
    assert_eq!(code(call("verdict").bytes().await), Code::NotReady);
    assert_eq!(code(call("results/1").bytes().await), Code::InvalidArgument);
    // Nor does it decrypt the sums of a matching round, or of one that is still open.
    for (round, refusal) in
        [(round, Code::InvalidArgument), (scene.open(&plan(Fitting)).await, Code::NotSealed)]
    {
        assert_eq!(
            code(provider.post(&format!("/v1/peer/rounds/{}/sums", round.id())).bytes().await),
            refusal
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_ticket_buys_one_query_and_reads_no_other() {
    let scene = Scene::start().await;
    let (round, token) = (scene.sealed(&plan(Matching)).await, scene.token().await);
    let hers = scene.buy(&round, &token, &near(&[5, 5], 3)).await.unwrap();
    let second = scene.query(&round, &hers.consumer).await;
    assert_eq!(code(scene.post(&second).await), Code::TicketUsed);
    let (provider, path) =
        (scene.as_holder(Provider), format!("/v1/peer/rounds/{}/queries", round.id()));
    assert_eq!(code(provider.post(&path).body(second.to_bytes()).bytes().await), Code::TicketUsed);

    let other = scene.consumer(&round, &token).await.unwrap();
    let rows = |indexes| Ask::Rows { indexes, with_proofs: false };
    for (holder, ask) in [
        (Center, Ask::Outcome),
        (Center, Ask::AnswerProof { indexes: vec![0] }),
        (Provider, rows(vec![0])),
    ] {
        for query in [hers.query, None] {
            assert_eq!(
                code(scene.client.ask(holder, other.request(holder, query, ask.clone())).await),
                Code::Unauthorized
            );
        }
    }
    for indexes in [vec![], vec![1, 1], vec![1, 0], vec![4]] {
        let request = hers.consumer.request(Provider, hers.query, rows(indexes));
        assert_eq!(code(scene.client.ask(Provider, request).await), Code::InvalidArgument);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn each_holder_refuses_a_round_below_its_own_floor() {
    for strict in Holder::BOTH {
        let folder = tempfile::tempdir().unwrap();
        let lower = |settings: &mut tpdm_server::node::Settings| {
            settings.floor = if settings.role == strict { settings.floor } else { 2 }
        };
        let mut market = tpdm::local::LocalMarket::prepare(folder.path(), 0, lower).await.unwrap();
        market.serve(Default::default(), &[], None).await.unwrap();
        let open = async |least| {
            market.operator.open(&Plan { least_contributors: Some(least), ..plan(Fitting) }).await
        };
        assert_eq!(code(open(9).await), Code::InvalidTerms);
        open(10).await.unwrap();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_client_notices_a_board_that_both_have_rewritten() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    let mut other = scene.board().await;
    other.push(Entry { round: round.id(), event: Event::Abort });
    let head = other.iter().map(Entry::leaf).collect::<Tree>().head();
    let signatures =
        Holder::BOTH.map(|holder| sign_head(&scene.client.market, &head, &scene.key(holder)));
    scene
        .client
        .witness(&Checkpoint::new(&scene.client.market, head, signatures).unwrap())
        .await
        .unwrap();
    for _ in 0..2 {
        assert_eq!(
            code(scene.contribute(&round, &scene.token().await, &[5, 5]).await),
            Code::BoardRewritten
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_provider_countersigns_no_verdict_on_other_results() {
    let scene = Scene::start().await;
    let round = scene.sealed(&plan(Matching)).await;
    let query =
        scene.query(&round, &scene.consumer(&round, &scene.token().await).await.unwrap()).await;
    // While the center cannot write, it charges nothing, and the query stays where the test puts it.
    let _stalled = scene.market.nodes[0].base.store.write().await.unwrap();
    let store = &scene.market.nodes[1].base.store;
    let board = scene.board().await;
    let with_root = |results| {
        let event = Event::Verdict { query: query.id(), results, answer: [0; 32] };
        scene.propose(
            [board.clone(), vec![query.entry(), Entry { round: round.id(), event }]].concat(),
        )
    };
    assert_eq!(code(with_root([1; 32]).await), Code::Conflict, "a query that it has never seen");
    let mut db = store.write().await.unwrap();
    db.add_query(&query, Stage::Received).await.unwrap();
    db.commit().await.unwrap();
    assert_eq!(code(with_root([1; 32]).await), Code::Conflict, "a query that it has only received");
    let mut db = store.write().await.unwrap();
    db.advance(query.id(), Stage::Received, Stage::Answered).await.unwrap();
    db.save_root(query.id(), [1; 32]).await.unwrap();
    db.commit().await.unwrap();
    assert_eq!(code(with_root([2; 32]).await), Code::Conflict);
    with_root([1; 32]).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn the_provider_accepts_no_terms_on_another_board_and_outlives_a_lost_draft() {
    let scene = Scene::start().await;
    scene.open(&plan(Matching)).await;
    let role = tpdm_core::center::Center::from_seed(&scene.home(Center).settings().unwrap().seed);
    let (link, head) = (
        scene.as_holder(Center),
        scene.board().await.iter().map(Entry::leaf).collect::<Tree>().head(),
    );
    let propose = |head| {
        role.propose(
            scene.client.market,
            plan(Matching).offer(1 << 31).unwrap(),
            head,
            &mut rand::rng(),
        )
        .unwrap()
    };
    let (false_terms, _) = propose(Head { root: [0; 32], ..head });
    assert_eq!(
        code(link.post("/v1/peer/rounds").body(false_terms.to_bytes()).bytes().await),
        Code::BoardRewritten
    );

    let (proposal, secrets) = propose(head);
    let acceptance = link.post("/v1/peer/rounds").body(proposal.to_bytes()).bytes().await.unwrap();
    let draft = Draft { proposal: proposal.to_bytes(), acceptance, secrets: secrets.to_bytes() };
    let round = role.open(proposal, &draft.acceptance).unwrap();
    let [center, provider] = &scene.market.nodes;
    let mut db = provider.base.store.write().await.unwrap();
    db.erase(round.id()).await.unwrap();
    db.commit().await.unwrap();
    let mut db = center.base.store.write().await.unwrap();
    db.add_draft(round.id(), &draft, u64::MAX).await.unwrap();
    center.base.append(&mut db, &[Entry::open(&round)]).await.unwrap();
    db.commit().await.unwrap();
    scene.sealed(&plan(Matching)).await;
    eventually(async || scene.status(Provider, &round).await.erased.then_some(())).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_center_gives_the_share_that_it_has_stored() {
    let scene = Scene::start().await;
    let round = scene.sealed(&plan(Matching)).await;
    let query =
        scene.query(&round, &scene.consumer(&round, &scene.token().await).await.unwrap()).await;
    let mut db = scene.market.nodes[0].base.store.write().await.unwrap();
    db.add_query(&query, Stage::Evaluating).await.unwrap();
    db.save_share(query.id(), Center, b"of an earlier build".to_vec()).await.unwrap();
    db.commit().await.unwrap();
    let (provider, path) =
        (scene.as_holder(Provider), format!("/v1/peer/rounds/{}/queries", round.id()));
    assert_eq!(
        provider.post(&path).body(query.to_bytes()).bytes().await.unwrap(),
        b"of an earlier build"
    );
}
