//! Admission to the market: invitations, bulk enrolment, passwords and tokens.

use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use argon2::Argon2;
use argon2::password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash};
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use tokio::sync::Semaphore;
use tpdm_core::market::AccountId;
use tpdm_core::primitives::Hash;

use super::Center;
use super::names::{as_admitted, normal_name};
use crate::http::Caller;
use crate::store::{AccountRecord, Db};
use crate::{Code, Error, Result};
use tpdm_core::api::{Account, Admitted, Contribution, Login, Session};
use tpdm_native::market_file::page_link;
use tpdm_native::support::{compute, cores, hash, new_token, now};

const SESSION_SECONDS: u64 = 30 * 24 * 3600;
const LEAST_PASSWORD_CHARS: usize = 10;
const LOGINS_AT_ONCE: NonZeroU32 = NonZeroU32::new(10).expect("not zero");
const SECONDS_PER_LOGIN: u64 = 30;
const LOGINS_PER_NAME_AND_MINUTE: NonZeroU32 = NonZeroU32::new(60).expect("not zero");
const MOST_WAITING_LOGINS: usize = 200;

/// What keeps password hashing from being an attack, on an account or on the server.
pub(super) struct Logins {
    /// Keyed by the name that was tried, whether or not it exists, and the address that tried it.
    by_guesser: DefaultKeyedRateLimiter<(Hash, Option<IpAddr>)>,
    /// Far looser, so that no one address can lock a name's owner out.
    by_name: DefaultKeyedRateLimiter<Hash>,
    waiting: Semaphore,
    /// Each hash takes 19 MB.
    hashing: Arc<Semaphore>,
}

impl Logins {
    pub fn new() -> Self {
        let quota = Quota::with_period(Duration::from_secs(SECONDS_PER_LOGIN)).expect("not zero");
        Self {
            by_guesser: RateLimiter::keyed(quota.allow_burst(LOGINS_AT_ONCE)),
            by_name: RateLimiter::keyed(Quota::per_minute(LOGINS_PER_NAME_AND_MINUTE)),
            waiting: Semaphore::new(MOST_WAITING_LOGINS),
            hashing: Arc::new(Semaphore::new(cores())),
        }
    }

    pub fn forget_old(&self) {
        self.by_guesser.retain_recent();
        self.by_name.retain_recent();
    }

    async fn run<T: Send + 'static>(
        &self,
        name: &str,
        from: &Caller,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let message = format!("too many attempts for this name: wait {SECONDS_PER_LOGIN} seconds");
        let allowed = self.by_guesser.check_key(&(hash(name), from.address)).is_ok()
            && self.by_name.check_key(&hash(name)).is_ok();
        Code::RateLimited.unless(allowed, &message)?;
        let _place = self
            .waiting
            .try_acquire()
            .map_err(|_| Code::Busy.because("too many people are signing in: try again"))?;
        let turn = Arc::clone(&self.hashing).acquire_owned().await.map_err(Error::internal)?;
        compute(move |_| work().inspect(|_| drop(turn))).await
    }
}

fn hash_password(password: &str) -> Result<String> {
    Argon2::default()
        .hash_password(password.as_bytes())
        .map(|hash| hash.to_string())
        .map_err(Error::internal)
}

/// Takes as long without a stored hash as with one, so that timing does not tell which accounts exist.
fn verify_password(password: &str, stored: Option<&str>) -> bool {
    static NOBODYS: LazyLock<String> =
        LazyLock::new(|| hash_password(&new_token("nobody")).unwrap_or_default());
    let stored = stored.filter(|stored| !stored.is_empty()).unwrap_or(&NOBODYS);
    PasswordHash::new(stored)
        .is_ok_and(|stored| Argon2::default().verify_password(password.as_bytes(), &stored).is_ok())
}

async fn start_session(mut db: Db, account: AccountId) -> Result<Session> {
    let token = new_token("tpdm");
    db.remove_expired_tokens(now()).await?;
    db.add_token(hash(&token), account, now() + SESSION_SECONDS).await?;
    db.commit().await?;
    Ok(Session { token })
}

impl Center {
    /// An invitation for each name that has no account. With `renew`, a new one replaces an unused one.
    pub(super) async fn invite(&self, names: &[String], renew: bool) -> Result<Vec<Admitted>> {
        let (mut db, mut admitted) = (self.base.store.write().await?, Vec::new());
        for name in as_admitted(&mut db, names).await? {
            let code = new_token("invite");
            let new = db.account_named(&name).await?.is_none()
                && db.add_invitation(&name, hash(&code), renew).await?;
            admitted.push(self.invitation(name, new.then_some(code))?);
        }
        db.commit().await?;
        Ok(admitted)
    }

    fn invitation(&self, name: String, secret: Option<String>) -> Result<Admitted> {
        let link = |code: &String| {
            page_link(&self.door.site, "contribute.html", &[("name", &name), ("invitation", code)])
        };
        Ok(Admitted { link: secret.as_ref().map(link).transpose()?, name, secret })
    }

    /// Ends an account's password and tokens, and invites its owner to choose a new password.
    pub(super) async fn reset(&self, name: &str) -> Result<Admitted> {
        let (code, mut db) = (new_token("invite"), self.base.store.write().await?);
        let account = named(&mut db, name).await?;
        db.set_password(&account, "").await?;
        db.add_invitation(&account.name, hash(&code), true).await?;
        db.commit().await?;
        self.invitation(account.name, Some(code))
    }

    /// An account with a lasting token for each name that has none. No password is hashed, so it is quick.
    pub(super) async fn enrol(&self, names: &[String]) -> Result<Vec<Admitted>> {
        let (mut db, mut admitted) = (self.base.store.write().await?, Vec::new());
        for name in as_admitted(&mut db, names).await? {
            let (id, token) = (self.role.account(&name), new_token("tpdm"));
            let new = db.add_account(id, &name, "").await?;
            if new {
                db.add_token(hash(&token), id, u64::MAX).await?;
            }
            admitted.push(Admitted { name, secret: new.then_some(token), link: None });
        }
        db.commit().await?;
        Ok(admitted)
    }

    /// Returns whether that is by a code.
    async fn require_invited(
        &self,
        db: &mut Db,
        name: &str,
        invitation: Option<&str>,
    ) -> Result<bool> {
        // The whole link is as good as its code.
        let code = invitation
            .and_then(|given| given.trim().rsplit("invitation=").next())
            .filter(|code| !code.is_empty());
        let invited = match code {
            Some(code) => db.invited_name(hash(code)).await?.is_some_and(|invited| invited == name),
            None => self.door.open_sign_up,
        };
        let message =
            "this invitation is unknown, used, or for another name: ask the center's operator";
        Code::InvalidInvitation.unless(invited, message).map(|()| code.is_some())
    }

    pub(super) async fn sign_up(
        &self,
        Login { name, password, invitation }: Login,
        from: &Caller,
    ) -> Result<Session> {
        let name = normal_name(&name)?;
        let message = format!("a password needs at least {LEAST_PASSWORD_CHARS} characters");
        Code::InvalidArgument.unless(password.chars().count() >= LEAST_PASSWORD_CHARS, &message)?;
        self.require_invited(&mut self.base.store.read().await?, &name, invitation.as_deref())
            .await?;
        let password = self.logins.run(&name, from, move || hash_password(&password)).await?;
        let (id, mut db) = (self.role.account(&name), self.base.store.write().await?);
        let has_code = self.require_invited(&mut db, &name, invitation.as_deref()).await?;
        // Only a reset gives a code to a name that has an account.
        if let Some(account) = db.account_named(&name).await?.filter(|_| has_code) {
            db.set_password(&account, &password).await?;
            return start_session(db, account.id).await;
        }
        Code::NameTaken.unless(
            db.add_account(id, &name, &password).await?,
            "that name is taken: choose another",
        )?;
        start_session(db, id).await
    }

    pub(super) async fn sign_in(
        &self,
        Login { name, password, .. }: Login,
        from: &Caller,
    ) -> Result<Session> {
        let name = normal_name(&name)?;
        let account = self.base.store.read().await?.account_named(&name).await?;
        let verify = move || {
            let right = verify_password(
                &password,
                account.as_ref().map(|account| account.password.as_str()),
            );
            Ok(account.filter(|_| right))
        };
        let account = self.logins.run(&name, from, verify).await?;
        // A reset may have come while the password was being checked.
        let mut db = self.base.store.write().await?;
        let stored = db.account_named(&name).await?.map(|account| account.password);
        let account = account.filter(|account| Some(&account.password) == stored.as_ref());
        let account = account
            .ok_or_else(|| Code::WrongPassword.because("the name or the password is wrong"))?;
        start_session(db, account.id).await
    }

    pub(super) async fn sign_out(&self, token: Hash) -> Result<()> {
        let mut db = self.base.store.write().await?;
        db.remove_token(token).await?;
        db.commit().await
    }

    pub(super) async fn describe(
        &self,
        AccountRecord { id, name, revoked, .. }: AccountRecord,
    ) -> Result<Account> {
        let mut db = self.base.store.read().await?;
        let (contributions, introductions) =
            (db.contributions(id).await?, db.introductions_to(id).await?);
        Ok(Account {
            name,
            revoked,
            credits: earned(&contributions),
            contributions,
            introductions,
            paid: db.paid(id).await?,
            withdrawals: db.former_rows(id).await?,
            replies: db.replies_to(id).await?,
            spending: db.spending(id).await?,
        })
    }
}

pub(super) fn earned(contributions: &[Contribution]) -> u64 {
    contributions.iter().map(|contribution| u64::from(contribution.credits)).sum()
}

/// The account that the operator names.
pub(super) async fn named(db: &mut Db, name: &str) -> Result<AccountRecord> {
    let name = normal_name(name)?;
    let unknown = || {
        Code::NotFound.because(format!("no account has the name “{name}”: someone who has not joined yet needs a new invitation"))
    };
    db.account_named(&name).await?.ok_or_else(unknown)
}

/// Refuses an account that is revoked as of this transaction.
pub(super) fn require_standing(account: Option<AccountRecord>) -> Result<()> {
    let message = "this account has been revoked: ask the center's operator";
    Code::Revoked.unless(account.is_some_and(|account| !account.revoked), message)
}
