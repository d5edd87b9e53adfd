pin "application"
pin "@hotwired/turbo-rails", to: "turbo.min.js"
pin_all_from "app/javascript/lib", under: "lib"
