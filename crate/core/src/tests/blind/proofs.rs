//! Holders who cheat in a block. Unless it says otherwise, a cheat breaks one equation and no other.

use ark_ff::Field;

use super::{Scene, assert_outside_group, assert_refused, nudge};
use crate::dishonest::blind as crooked;
use crate::dishonest::point_of_order_three;
use crate::market::Holder;
use crate::matching::blind::marks::Marks;
use crate::matching::blind::mix::{Mix, Mixing, distances};
use crate::matching::blind::part::{Ciphertexts, Part};
use crate::matching::blind::shuffle::{Chain, Shuffle, Weighed};
use crate::matching::blind::{KeyedQuery, Witness};
use crate::primitives::generators::COMMITMENT;
use crate::primitives::group::{Element, G1, Scalar};
use crate::tests::{PROFILE, rng};
use crate::{Party, Result};

const FALSE_PART: &str = "part was not computed";
const FALSE_SHUFFLE: &str = "not these contributions' distances";
const FALSE_MARKS: &str = "marks are not";
const OUTSIDE: &str = "outside its group";

impl Scene {
    /// What the other holder says to a block that `holder` works on with the scene's secrets.
    fn assert_block_refused(&self, holder: Holder) {
        let part = self.part();
        if holder == Holder::Center {
            return assert_refused(self.shuffle(&part), Party::Center, FALSE_PART);
        }
        let shuffled =
            crooked::shuffle(&self.block(), &self.unlocked.witnesses[1], &part, |_| None).unwrap();
        assert_refused(self.mark(&part, shuffled.message()), Party::Provider, FALSE_SHUFFLE);
    }

    fn altered_part(&self, alter: impl FnOnce(&mut Ciphertexts)) -> Part {
        let (block, witness) = (self.block(), &self.unlocked.witnesses[0]);
        let (mut lists, blinds) = Part::encrypt(&block, witness);
        alter(&mut lists);
        Part::prove(&block, witness, lists, &blinds)
    }
}

#[test]
fn neither_holder_can_work_on_another_query() {
    let changes: [fn(&mut Witness); 3] = [
        |witness| witness.opening.magnitudes[0] += 2,
        |witness| witness.opening.magnitudes[1] += 2,
        |witness| witness.opening.constant += Scalar::ONE,
    ];
    for holder in Holder::BOTH {
        for change in changes {
            let mut scene = Scene::small();
            let unlocked = &mut scene.unlocked;
            change(&mut unlocked.witnesses[holder as usize]);
            let [center, provider] =
                unlocked.witnesses.each_ref().map(|one| one.half(&unlocked.keyed.query));
            unlocked.keyed =
                KeyedQuery::new(unlocked.keyed.query.clone(), [&center, &provider]).unwrap();
            scene.assert_block_refused(holder);
        }
    }
}

#[test]
fn nor_with_another_mask_than_that_of_its_half() {
    for holder in Holder::BOTH {
        let mut scene = Scene::small();
        *scene.unlocked.witnesses[holder as usize].mask += Scalar::ONE;
        scene.assert_block_refused(holder);
    }
}

#[test]
fn nor_on_halves_that_only_their_sum_makes_well_formed() {
    let mut scene = Scene::small();
    let query = scene.altered_query(|body| {
        nudge(&mut body.commitments[0][0]);
        body.commitments[1][0] = body.commitments[1][0].minus(G1::base());
    });
    scene.unlocked.keyed.query = query.unwrap();
    Holder::BOTH.into_iter().for_each(|holder| scene.assert_block_refused(holder));
}

#[test]
fn the_center_cannot_tag_drop_or_double_a_row() {
    let scene = Scene::small();
    let cheats: [fn(&mut Ciphertexts); 4] = [
        |lists| nudge(&mut lists.masked[2]),
        |lists| nudge(&mut lists.randomness[2]),
        // The tags cancel in a sum without weights.
        |lists| {
            nudge(&mut lists.masked[0]);
            lists.masked[1] = lists.masked[1].minus(G1::base());
        },
        |lists| (lists.randomness[1], lists.masked[1]) = (lists.randomness[0], lists.masked[0]),
    ];
    assert!(scene.shuffle(&scene.altered_part(|_| ()).to_bytes()).is_ok());
    for cheat in cheats {
        assert_refused(
            scene.shuffle(&scene.altered_part(cheat).to_bytes()),
            Party::Center,
            FALSE_PART,
        );
    }
    let mut short = scene.altered_part(|_| ());
    short.lists.masked.pop();
    short.lists.randomness.pop();
    assert!(matches!(scene.shuffle(&short.to_bytes()), Err(crate::Error::Malformed(_))));
}

#[test]
fn nor_tag_one_by_a_point_of_small_order() {
    let (scene, tag) =
        (Scene::small(), |point: &mut G1| *point = point.plus(point_of_order_three()));
    let mut in_proof = scene.altered_part(|_| ());
    tag(&mut in_proof.proof.commitments[0]);
    let in_lists = [
        scene.altered_part(|lists| tag(&mut lists.masked[2])),
        scene.altered_part(|lists| tag(&mut lists.randomness[2])),
    ];
    for part in in_lists.into_iter().chain([in_proof]) {
        assert_refused(scene.shuffle(&part.to_bytes()), Party::Center, OUTSIDE);
    }
}

/// A provider that mixes its first two places by any matrix, and proves what it can of that.
struct Mixer {
    /// What the first two `u'` are of the first two `u`.
    matrix: [[Scalar; 2]; 2],
    alter_mix: fn(&mut Mix),
    alter_chain: fn(&mut Chain, &[Scalar]),
    alter_shuffle: fn(&mut Shuffle),
}

fn matrix(rows: [[i64; 2]; 2]) -> [[Scalar; 2]; 2] {
    rows.map(|row| row.map(Scalar::from))
}

impl Mixer {
    fn honest() -> Self {
        let matrix = matrix([[1, 0], [0, 1]]);
        Self { matrix, alter_mix: |_| (), alter_chain: |_, _| (), alter_shuffle: |_| () }
    }

    fn run(self) -> Result<Vec<u8>> {
        let scene = Scene::small();
        let (block, part, witness) = (scene.block(), scene.part(), &scene.unlocked.witnesses[1]);
        let (lists, [[a, b], [c, d]]) = (Part::from_bytes(&block, &part)?.lists, self.matrix);
        let mut mixing = Mixing::new(&block, witness, &part);
        mixing.order.sort_unstable();

        // The ciphertexts take the inverse of the matrix's transpose, and the commitments its columns.
        let (mut rows, inverse) =
            (distances(&block, witness, &lists), (a * d - b * c).inverse().unwrap());
        for list in [&mut rows.randomness, &mut rows.masked] {
            let mixed = [[d, -c], [-b, a]].map(|row| G1::combine(&list[..2], &row).times(inverse));
            list[..2].copy_from_slice(&mixed);
        }
        let (mut mix, generators) = (mixing.apply(&block, &rows), COMMITMENT.at_least(3));
        for (row, [first, second]) in [[a, c], [b, d]].into_iter().enumerate() {
            mix.commitments[row] =
                G1::combine(&generators[..3], &[mixing.blinds[row], first, second]);
        }
        (self.alter_mix)(&mut mix);

        let weighed = Weighed::new(&block, (&part, &lists), &mix);
        let (u, mut placed) = (&weighed.weights, weighed.weights.clone());
        placed[..2].copy_from_slice(&[a * u[0] + b * u[1], c * u[0] + d * u[1]]);
        let mut chain = weighed.chain(witness, placed);
        (self.alter_chain)(&mut chain, u);
        let mut shuffle = weighed.prove(witness, &mixing, &chain);
        (self.alter_shuffle)(&mut shuffle);
        scene.mark(&part, &shuffle.to_bytes())
    }

    #[track_caller]
    fn assert_refused(self, words: &str) {
        assert_refused(self.run(), Party::Provider, words);
    }
}

#[test]
fn the_provider_can_only_permute() {
    assert!(Mixer::honest().run().is_ok());
    assert!(Mixer { matrix: matrix([[0, 1], [1, 0]]), ..Mixer::honest() }.run().is_ok());
    // Scaling keeps the weights' product, and breaks only the commitments' sum.
    let (two, zero) = (Scalar::from(2), Scalar::from(0));
    let scaled = [[two, zero], [zero, two.inverse().unwrap()]];
    Mixer { matrix: scaled, ..Mixer::honest() }.assert_refused(FALSE_SHUFFLE);
    // Blending keeps that sum, and breaks only the product.
    let blended = || Mixer { matrix: matrix([[2, -1], [-1, 2]]), ..Mixer::honest() };
    blended().assert_refused(FALSE_SHUFFLE);
    // A last link that is made to fit the product breaks only that link.
    let alter_chain = |chain: &mut Chain, u: &[Scalar]| chain.links[5][1] = u.iter().product();
    Mixer { alter_chain, ..blended() }.assert_refused(FALSE_SHUFFLE);
}

#[test]
fn and_only_as_it_has_committed_to() {
    let alter_mix = |mix: &mut Mix| mix.commitments.swap(0, 2);
    Mixer { alter_mix, ..Mixer::honest() }.assert_refused(FALSE_SHUFFLE);
}

#[test]
fn the_provider_cannot_shift_drop_or_double_a_row() {
    let cheats: [fn(&mut Mix); 4] = [
        |mix| nudge(&mut mix.placed.masked[1]),
        |mix| nudge(&mut mix.placed.randomness[1]),
        // Far from the query, and made from no row.
        |mix| {
            (mix.placed.randomness[0], mix.placed.masked[0]) =
                (G1::identity(), G1::base().times(99.into()))
        },
        |Mix { placed, .. }| {
            (placed.randomness[2], placed.masked[2]) = (placed.randomness[0], placed.masked[0])
        },
    ];
    for alter_mix in cheats {
        Mixer { alter_mix, ..Mixer::honest() }.assert_refused(FALSE_SHUFFLE);
    }
}

#[test]
fn nor_send_a_point_of_small_order_in_any_list() {
    fn tag(list: &mut [G1]) {
        list[1] = list[1].plus(point_of_order_three());
    }
    let cheats: [fn(&mut Shuffle); 5] = [
        |shuffle| tag(&mut shuffle.mix.placed.randomness),
        |shuffle| tag(&mut shuffle.mix.placed.masked),
        |shuffle| tag(&mut shuffle.mix.commitments),
        |shuffle| tag(&mut shuffle.chain),
        |shuffle| tag(&mut shuffle.proof.commitments),
    ];
    for alter_shuffle in cheats {
        Mixer { alter_shuffle, ..Mixer::honest() }.assert_refused(OUTSIDE);
    }
}

#[test]
fn each_holder_checks_against_its_own_rows_and_its_own_part() {
    let (honest, mut other) = (Scene::small(), Scene::small());
    other.rows.swap(0, 2);
    assert_refused(honest.shuffle(&other.part()), Party::Center, FALSE_PART);
    let part = honest.part();
    let shuffled =
        crooked::shuffle(&other.block(), &other.unlocked.witnesses[1], &part, |_| None).unwrap();
    assert_refused(honest.mark(&part, shuffled.message()), Party::Provider, FALSE_SHUFFLE);

    let mut again = Scene::small();
    again.unlocked.witnesses[0].seed[0] ^= 1;
    let of_another_part = honest.shuffle(&again.part()).unwrap();
    assert_refused(honest.mark(&part, of_another_part.message()), Party::Provider, FALSE_SHUFFLE);
}

#[test]
fn the_center_can_neither_add_a_mark_nor_leave_one_out_in_any_run() {
    let scene = Scene::of(&crate::tests::PROFILES.repeat(14));
    let (block, part) = (scene.block(), scene.part());
    let (shuffled, secrets) =
        (scene.shuffle(&part).unwrap(), (&scene.unlocked.witnesses[0], &scene.unlocked.secret));
    let conclude = |lie: &dyn Fn(&mut [u32])| {
        let marks = crooked::mark(&block, secrets, [&part, shuffled.message()], lie).unwrap().marks;
        block.conclude(&shuffled, &marks, &mut rng(1))
    };
    assert!(conclude(&|_| ()).is_ok());
    for place in [0, 1, 2, 3, 63, 64, 69] {
        let flip =
            |distances: &mut [u32]| distances[place] = if distances[place] < 9 { 9 } else { 8 };
        assert_refused(conclude(&flip), Party::Center, FALSE_MARKS);
    }

    let mut marks = scene.mark(&part, shuffled.message()).unwrap();
    let tag = crate::primitives::codec::Writer::collect(|out| {
        _ = out.elements(&[point_of_order_three()])
    });
    marks[2 + 9..][..48].copy_from_slice(&tag);
    assert_outside_group(block.conclude(&shuffled, &marks, &mut rng(1)));
}

#[test]
fn nor_leave_a_place_unmarked_when_every_row_matches() {
    let mut scene = Scene::small();
    scene.unlocked = scene.market.unlock(&scene.market.values(&PROFILE), 201);
    let (block, part) = (scene.block(), scene.part());
    let shuffled = scene.shuffle(&part).unwrap();
    let mut marks =
        Marks::from_bytes(&block, &scene.mark(&part, shuffled.message()).unwrap()).unwrap();
    marks.marked[0] = false;
    assert_refused(
        block.conclude(&shuffled, &marks.to_bytes(), &mut rng(1)),
        Party::Center,
        "every row matches",
    );
}
