use std::sync::{Arc, PoisonError, RwLock};

/// A value that a running app replaces, such as a config whose lookups it has loaded again. Clones share it.
///
/// A request keeps the value that it got, and no request waits while the next value is made.
///
/// ```
/// use axum_filters::{Field, FilterConfig, FilterLayer, Live};
///
/// let live = Live::new(FilterConfig::builder().field(Field::text("color").choices(["red"])).build()?);
/// let layer = FilterLayer::live(&live);
///
/// live.set(live.get().extend().change_field("color", |field| field.choices(["red", "teal"])).build()?);
/// assert!(live.get().parse("/?color=teal").is_ok());
/// # Ok::<(), axum_filters::ConfigError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Live<T>(Arc<RwLock<T>>);

impl<T: Clone> Live<T> {
    /// Starts with a value, which should clone in constant time.
    pub fn new(value: T) -> Self {
        Self(Arc::new(RwLock::new(value)))
    }

    /// The latest value.
    pub fn get(&self) -> T {
        self.0
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// Replaces the value.
    pub fn set(&self, value: T) {
        let old = std::mem::replace(
            &mut *self.0.write().unwrap_or_else(PoisonError::into_inner),
            value,
        );
        // Freeing a large value takes long, so it happens once the lock is released.
        drop(old);
    }
}
