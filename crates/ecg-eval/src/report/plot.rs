//! A pair of axes in SVG. Data comes in as fractions of the frame, from its lower left corner.

const LEFT: f64 = 58.0;
const TOP: f64 = 10.0;
const WIDTH: f64 = 370.0;
const HEIGHT: f64 = 280.0;

pub(super) struct Plot(String);

fn place(x: f64, y: f64) -> (f64, f64) {
    (LEFT + WIDTH * x.clamp(0.0, 1.0), TOP + HEIGHT * (1.0 - y.clamp(0.0, 1.0)))
}

impl Plot {
    /// Each axis is its title and its ticks.
    pub fn new(
        (x_title, x_ticks): (&str, &[(f64, String)]),
        (y_title, y_ticks): (&str, &[(f64, String)]),
    ) -> Self {
        let (middle, bottom) = (place(0.5, 0.5), TOP + HEIGHT);
        let mut svg = format!(
            "<svg viewBox=\"0 0 450 335\" role=\"img\" aria-label=\"{y_title} against {x_title}\" text-anchor=\"middle\">\
             <text x=\"{}\" y=\"328\">{x_title}</text><text transform=\"translate(13 {}) rotate(-90)\">{y_title}</text>",
            middle.0, middle.1
        );
        for (at, label) in x_ticks {
            let x = place(*at, 0.0).0;
            svg += &format!(
                "<path d=\"M{x:.1} {TOP}V{bottom}\" stroke=\"#e4e8ee\"/><text x=\"{x:.1}\" y=\"307\">{label}</text>"
            );
        }
        for (at, label) in y_ticks {
            let y = place(0.0, *at).1;
            svg += &format!(
                "<path d=\"M{LEFT} {y:.1}h{WIDTH}\" stroke=\"#e4e8ee\"/><text x=\"53\" y=\"{y:.1}\" dy=\"4\" text-anchor=\"end\">{label}</text>"
            );
        }
        Self(
            svg + &format!(
                "<rect x=\"{LEFT}\" y=\"{TOP}\" width=\"{WIDTH}\" height=\"{HEIGHT}\" fill=\"none\" stroke=\"#8a95a5\"/>"
            ),
        )
    }

    /// Points that fall on the same pixel are drawn once, so millions of scores make a small page.
    pub fn line(&mut self, points: impl Iterator<Item = (f64, f64)>, colour: &str) {
        let (mut last, mut path) = (None, String::new());
        for (x, y) in points.map(|(x, y)| place(x, y)) {
            if last.replace((x as i32, y as i32)) != Some((x as i32, y as i32)) {
                path += &format!("{x:.1},{y:.1} ");
            }
        }
        self.0 +=
            &format!("<polyline points=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>");
    }

    /// `tip` must be escaped.
    pub fn block(
        &mut self,
        (x, y): (f64, f64),
        (width, height): (f64, f64),
        colour: &str,
        opacity: f64,
        tip: &str,
    ) {
        let ((x, y), width, height) = (place(x, y + height), width * WIDTH, height * HEIGHT);
        self.0 += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{colour}\" opacity=\"{opacity:.2}\"><title>{tip}</title></rect>"
        );
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>"
    }
}
