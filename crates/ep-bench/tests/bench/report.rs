use ep_bench::generate::{self, CostShape};
use ep_bench::{Campaign, Report};
use ep_core::{Options, Problem, Solver, Transport};

use crate::support::{Fixed, campaign, line, visiting};

const MARKUP: &str = "<b>\"R&D\"</b>\u{1b}[31m";

fn page(problem: &Problem, points: &[&[f64]]) -> String {
    let solver = Fixed(points.iter().map(|point| point.to_vec()).collect());
    Report::solution(&solver.solve(problem, &Options::new()).unwrap()).html()
}

#[track_caller]
fn assert_drawable(page: &str) {
    let tags = page.split('<').filter_map(|piece| piece.split_once('>'));
    for (tag, _) in tags {
        assert!(!tag.contains("NaN") && !tag.contains("inf,") && !tag.contains("\"inf"), "{tag}");
    }
}

#[test]
fn names_stay_text() {
    let plan = Transport::builder([5.0, 5.0], [4.0]).sources([MARKUP, "B"]).destinations([MARKUP]);
    let plan = plan.name(MARKUP).cost("2*x").build().unwrap();
    let results = campaign().problem(MARKUP, line("x", "x <= 9")).solver(MARKUP, visiting(&[1.0]));
    let comparison = Report::comparison(&results.run().unwrap());
    assert!(!comparison.to_string().contains('\u{1b}'));
    for page in [page(&plan, &[&[4.0, 0.0]]), page(&plan, &[&[1.0, 0.0]]), comparison.html()] {
        assert!(page.contains("&lt;b&gt;&quot;R&amp;D&quot;&lt;/b&gt;"));
        assert!(!page.contains("<b>") && !page.contains('\u{1b}'));
        assert!(!["<script", "src=", "href=", "url("].iter().any(|fetch| page.contains(fetch)));
    }
}

#[test]
fn a_plans_dearest_lane_comes_first() {
    let best = [3.0, 7.0, 0.0, 0.0, 0.0, 13.0, 2.0, 0.0, 0.0, 0.0, 3.0, 17.0];
    let page = page(&ep_core::internal::paper::problem_p(), &[&best]);
    assert!(page.contains("Feasible: cost 356.9887"));
    let first_lane = page.split("Dearest lanes").nth(1).unwrap().lines().nth(3).unwrap();
    // 60 * sqrt(17) + 5
    assert!(
        first_lane.starts_with("<tr><td>S3</td><td>D4</td>") && first_lane.contains(">252.39<")
    );
}

#[test]
fn a_large_plan_is_drawn_in_blocks() {
    let generated = generate::transport(400, 81, CostShape::Linear, 1).unwrap();
    let page = page(&generated.problem().unwrap(), &[generated.feasible_point()]);
    assert!(page.contains("A cell adds up 10 sources by 3 destinations"));
    assert!(page.contains(">S391 – S400<") && page.len() < 400_000);
    assert_drawable(&page);
}

#[test]
fn a_points_constraints_are_told_apart() {
    let problem = line("x", "2*x <= 16");
    assert!(page(&problem, &[&[8.0]]).contains("0 violated, 1 binding, 0 with room"));
    assert!(page(&problem, &[&[7.0]]).contains("0 violated, 0 binding, 1 with room"));
    let infeasible = page(&problem, &[&[9.0]]);
    assert!(infeasible.contains("Not found") && infeasible.contains("1 violated"));
    assert!(page(&problem, &[]).contains("no point was tried"));
}

#[test]
fn a_solver_keeps_its_colour_where_an_earlier_one_does_not_fit() {
    let page = Report::comparison(&campaign().run().unwrap()).html();
    let colours = |section: &str| -> Vec<String> {
        let dots = section.split("</svg>").next().unwrap().split("<circle").skip(1);
        let mut fills: Vec<_> = dots.map(|dot| dot.split('"').nth(7).unwrap().to_owned()).collect();
        fills.dedup();
        fills
    };
    let mut sections: Vec<_> = page.split("<h2>").skip(2).map(colours).collect();
    sections.sort_by_key(Vec::len);
    assert_eq!((&sections[0][..], sections[1].len()), (&sections[1][1..], 2));
}

#[test]
fn any_scale_of_objective_can_be_drawn() {
    for objective in
        ["0*x", "1e307*(x - 5)", "1e-310*x", "1e9 + 1e-7*x", "exp(60*x)", "-1/x", "log(x - 20)"]
    {
        let problem = line(objective, "x <= 9");
        assert_drawable(&page(&problem, &[&[0.0], &[1.0], &[5.0], &[9.0]]));
        let campaign = Campaign::new().problem("p", problem).runs(2);
        let campaign = campaign.solver("a", visiting(&[0.0, 9.0])).solver("b", visiting(&[1.0]));
        assert_drawable(&Report::comparison(&campaign.run().unwrap()).html());
    }
}

#[test]
fn the_ranking_puts_a_solver_last_where_it_does_not_fit() {
    let text = Report::comparison(&campaign().run().unwrap()).to_string();
    let row = |name| {
        text.lines()
            .map(str::split_whitespace)
            .map(Vec::from_iter)
            .find(|row| row.first() == Some(&name))
    };
    // The two are one algorithm, so they tie where both fit.
    assert_eq!(row("wide").unwrap()[1..5], ["1.25", "2/2", "1.25", "2"]);
    assert_eq!(row("narrow").unwrap()[1..5], ["1.75", "1/2", "1.50", "1"]);
}
